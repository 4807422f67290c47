import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND_MS } from '../../core/time.ts';
import { leaseEnd, takeLease } from '../../db/recovery/leases.ts';
import type { Context } from '../context.ts';

/** Temporal goes on listing a worker for minutes after it has stopped, so each also shows itself in Postgres. */
export const PULSE_MS = 2 * SECOND_MS;

export async function showPulse({ database, clock }: Context): Promise<void> {
  await takeLease(database, 'worker', clock(), clock());
}

/** Takes a few seconds. It compares no clocks, since the workers' may differ from ours. */
export async function isWorkerRunning({ database }: Context): Promise<boolean> {
  const before = await leaseEnd(database, 'worker');
  await sleep(2.5 * PULSE_MS);
  return (await leaseEnd(database, 'worker'))?.getTime() !== before?.getTime();
}
