import { setTimeout as sleep } from 'node:timers/promises';
import type { Temporal } from '../connectors/temporal/index.ts';
import { later, MINUTE_MS, SECOND_MS } from '../core/time.ts';
import { forgetOldCodes } from '../db/accounts/gift-cards.ts';
import { resolveAttentionItems } from '../db/attention/items.ts';
import { isKnownStop, someOpenStops } from '../db/attention/stopped-workflows.ts';
import type { OutboxSender } from '../db/client/outbox.ts';
import { claimOverdue } from '../db/client/outbox.ts';
import { markSwept } from '../db/health/sweeps.ts';
import { takeLease } from '../db/recovery/leases.ts';
import { flagStoppedWorkflow } from '../services/attention/flag-stopped-workflow.ts';
import { withAttemptsMade } from '../services/callbacks/deliver-at-once.ts';
import type { Context } from '../services/context.ts';
import { reviewQueuedOrders } from '../services/orders/review-queued-orders.ts';
import type { Retention } from '../services/privacy/apply-retention.ts';
import { applyRetention } from '../services/privacy/apply-retention.ts';
import { failAbandonedReconciliations } from '../services/reconciliation/reconcile-settlement.ts';
import { sendOrRevive } from '../services/recovery/revive-workflow.ts';
import { sweepOpenWork } from '../services/recovery/sweep-open-work.ts';
import { PULSE_MS, showPulse } from '../services/recovery/worker-pulse.ts';

const RELAY_BATCH = 50;

export interface JobOptions {
  sweepEveryMs: number;
  /** Whether the sweep also puts back the daily schedules. */
  keepsSchedules: boolean;
  retention: Retention;
}

/** The work that cannot be a workflow's, or is not worth one. Resolves once it has been stopped. */
export async function runBackgroundJobs(
  context: Context,
  client: Temporal,
  { sweepEveryMs, keepsSchedules, retention }: JobOptions,
  stop: AbortSignal,
): Promise<void> {
  const { database, clock, log } = context;

  async function every(intervalMs: number, name: string, job: () => Promise<void>): Promise<void> {
    while (!stop.aborted) {
      await job().catch((err: unknown) => log.warn({ err }, `Could not ${name}`));
      await sleep(intervalMs, undefined, { signal: stop }).catch(() => {});
    }
  }

  const recovery = { database, log, temporal: client };
  async function sweep(): Promise<void> {
    await sleep(sweepEveryMs, undefined, { signal: stop }).catch(() => {});
    if (
      stop.aborted ||
      !(await takeLease(database, 'sweep', clock(), later(clock(), sweepEveryMs)))
    )
      return;
    if (keepsSchedules) {
      // Not every namespace allows it, and the worker said so when it started.
      await client.ensureSearchAttributes().catch(() => {});
      await client.ensureSchedules();
    }
    await sweepOpenWork(recovery, stop);
    if (!stop.aborted) await markSwept(database, clock());
  }

  let since = new Date(0);
  await Promise.all([
    every(PULSE_MS, 'show that a worker runs', () => showPulse(context)),
    every(0, 'sweep the open work', sweep),
    every(5 * SECOND_MS, 'look for stopped workflows', async () => {
      // Temporal's lists lag behind, and go by its own clock.
      const next = new Date(Date.now() - 10 * MINUTE_MS);
      const isKnown = (runId: string): Promise<boolean> => isKnownStop(database, runId);
      for await (const stopped of client.stops.since(since, isKnown))
        await database.transaction((tx) => flagStoppedWorkflow(tx, stopped));
      since = next;
      for (const ref of await someOpenStops(database))
        if (await client.stops.isSound(ref.id))
          await database.transaction((tx) => resolveAttentionItems(tx, ref));
    }),
    every(SECOND_MS, 'relay the outbox', async () => {
      const overdue = await claimOverdue(database, clock(), RELAY_BATCH);
      const send: OutboxSender = async ({ message }) =>
        sendOrRevive(recovery, await withAttemptsMade(database, message));
      await Promise.all(overdue.map((queued) => database.sendMessage(queued, send)));
    }),
    every(SECOND_MS, 'review the orders that an upgrade queued', () =>
      reviewQueuedOrders(database),
    ),
    every(MINUTE_MS, 'fail abandoned reconciliations', () => failAbandonedReconciliations(context)),
    every(MINUTE_MS, 'forget expired gift card codes', () => forgetOldCodes(database, clock())),
    every(MINUTE_MS, 'apply the retention settings', () =>
      applyRetention(context, retention, stop),
    ),
  ]);
}
