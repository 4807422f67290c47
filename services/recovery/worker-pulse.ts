import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND_MS } from '../../core/time.ts';
import { leaseEnd, takeLease } from '../../db/recovery/leases.ts';
import type { Context } from '../context.ts';
import type { Recovery } from './revive-workflow.ts';

/** Temporal goes on listing a worker for minutes after it has stopped, so each also shows itself in Postgres. */
export const PULSE_MS = 2 * SECOND_MS;

export async function showPulse({ database, clock }: Context): Promise<void> {
  await takeLease(database, 'worker', clock(), clock());
}

/**
 * Takes a few seconds. One that was left on the database from before a restore shows only in Temporal,
 * and one that is too busy to answer there only in Postgres.
 */
export async function isWorkerRunning({ database, temporal }: Recovery): Promise<boolean> {
  const waitMs = 2.5 * PULSE_MS;
  const before = await leaseEnd(database, 'worker');
  const [answer] = await Promise.all([
    (await temporal.probes.ping(waitMs)).answer(),
    sleep(waitMs),
  ]);
  // No clocks are compared, since the workers' may differ from ours.
  const after = await leaseEnd(database, 'worker');
  return answer !== undefined || after?.getTime() !== before?.getTime();
}
