import { setTimeout as sleep } from 'node:timers/promises';
import type { Random } from '../random.ts';
import type { Tally } from '../tally.ts';
import type { Supervised } from './supervised.ts';

const LONGEST_DOWN_MS = 1500;

export interface KillPlan {
  kills: number;
  /** The share of the load that has been started, from 0 to 1. */
  progress(): number;
  signal: AbortSignal;
}

/**
 * Spreads the kills over the load and not over time, so that each meets work in flight on a machine
 * of any speed. It does not wait for a restart, so outages overlap.
 */
export async function killAlong(
  processes: readonly Supervised[],
  { kills, progress, signal }: KillPlan,
  random: Random,
  killed: Tally,
): Promise<void> {
  const kinds = [...new Set(processes.map(({ kind }) => kind))];
  let round: Supervised[] = [];
  for (let number = 1; number <= kills; number += 1) {
    // The first round has one of each kind, so that the shortest run kills them all.
    if (number === 1)
      round = random.shuffled(
        kinds.map((kind) => random.pick(processes.filter((it) => it.kind === kind))),
      );
    if (round.length === 0) round = random.shuffled(processes);
    const victim = round.pop() as Supervised;
    while (progress() < number / (kills + 1) && !signal.aborted) await sleep(20);
    await victim.ready();
    await sleep(random.below(100));
    if (signal.aborted) return;
    await victim.kill(random.below(LONGEST_DOWN_MS));
    killed.add(victim.kind);
  }
}
