import { DAY_MS, later } from '../../core/time.ts';
import type { ExpiringTable } from '../../db/privacy/retention.ts';
import { deleteExpired } from '../../db/privacy/retention.ts';
import type { Context } from '../context.ts';

/** In days. Undefined keeps them for good. */
export interface Retention {
  deliveryLogs: number | undefined;
  idempotencyKeys: number | undefined;
  endedLogins: number;
  throttles: number;
}

/** Small enough that no statement holds its locks for long. */
const BATCH = 1000;

export async function applyRetention(
  { database, clock }: Pick<Context, 'database' | 'clock'>,
  retention: Retention,
  stop: AbortSignal,
): Promise<void> {
  const periods: [ExpiringTable, number | undefined][] = [
    ['throttles', retention.throttles],
    ['sessions', retention.endedLogins],
    ['idempotency_keys', retention.idempotencyKeys],
    ['calls', retention.deliveryLogs],
    ['events', retention.deliveryLogs],
  ];
  for (const [table, days] of periods) {
    if (days === undefined) continue;
    const before = later(clock(), -days * DAY_MS);
    let deleted = BATCH;
    while (deleted === BATCH && !stop.aborted)
      deleted = await deleteExpired(database, table, before, BATCH);
  }
}
