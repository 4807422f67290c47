/** The loss of all Temporal's data, under load and with work of each kind left open across it. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Loss } from './check/evidence.ts';
import { GRACE_MS } from './check/forgotten.ts';
import type { Watch } from './check/watch.ts';
import type { Load } from './load/index.ts';
import { type LeftOpen, leaveOpen } from './load/left-open.ts';
import type { Cluster } from './system/cluster.ts';

export interface LossPlan {
  losses: number;
  /** How many of each kind of work are left open across one. */
  copies: number;
  /** The share of the load that has been started, from 0 to 1. */
  progress(): number;
  signal: AbortSignal;
}

/** Spreads the losses over the load, and adds each to `done` once its open work may go on. */
export async function loseAlong(
  { cluster, load, watch }: { cluster: Cluster; load: Load; watch: Watch },
  { losses, copies, progress, signal }: LossPlan,
  done: Loss[],
): Promise<void> {
  /** Returns what has no workflow even so. The wait is longer than the grace, so that the watch sees that run out. */
  async function untilRunning(work: LeftOpen[]): Promise<LeftOpen[]> {
    let missing = work;
    const deadline = Date.now() + GRACE_MS + 15_000;
    while (missing.length > 0 && Date.now() < deadline && !signal.aborted) {
      await sleep(300);
      const running = await watch.running().catch(() => new Set());
      missing = missing.filter(({ id }) => !running.has(id));
    }
    return missing;
  }

  const goingOn: Promise<void>[] = [];
  for (let number = 1; number <= losses; number += 1) {
    while (progress() < number / (losses + 1) && !signal.aborted) await sleep(20);
    if (signal.aborted) break;
    const { leftOpen, neverOpen, goOn } = await leaveOpen(load, `loss${number}`, copies);
    // A start that is still in the outbox would bring its workflow back without the sweep.
    await untilRunning(leftOpen);
    await cluster.loseTemporal();
    const atMs = Date.now();
    const missing = await untilRunning(leftOpen);
    done.push({ leftOpen, neverOpen, missing, waitedMs: Date.now() - atMs });
    const ending = goOn();
    // Its failure is heard of below.
    ending.catch(() => {});
    goingOn.push(ending);
  }
  await Promise.all(goingOn);
}
