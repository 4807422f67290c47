import { setTimeout as sleep } from 'node:timers/promises';
import type { Context } from '../activities/context.ts';
import { MINUTE_MS, SECOND_MS } from '../core/time.ts';
import { forgetOldCodes } from '../db/gift-cards.ts';
import { type Courier, claimOverdue, deliver } from '../db/outbox.ts';
import { forgetExpiredSessions } from '../db/sessions.ts';
import { forgetOldThrottles } from '../db/throttles.ts';

const RELAY_BATCH = 50;

/** The work that cannot be a workflow's, or is not worth one. Resolves once it has been stopped. */
export async function runChores(
  context: Context,
  courier: Courier,
  stop: AbortSignal,
): Promise<void> {
  const { database, clock, log } = context;

  async function every(
    intervalMs: number,
    name: string,
    chore: () => Promise<void>,
  ): Promise<void> {
    while (!stop.aborted) {
      await chore().catch((err: unknown) => log.warn({ err }, `Could not ${name}`));
      await sleep(intervalMs, undefined, { signal: stop }).catch(() => {});
    }
  }

  await Promise.all([
    every(SECOND_MS, 'relay the outbox', async () => {
      const overdue = await claimOverdue(database, clock(), RELAY_BATCH);
      await Promise.all(overdue.map((queued) => deliver(database, courier, queued)));
    }),
    every(MINUTE_MS, 'forget expired secrets', async () => {
      await forgetOldThrottles(database, clock());
      await forgetOldCodes(database, clock());
      await forgetExpiredSessions(database, clock());
    }),
  ]);
}
