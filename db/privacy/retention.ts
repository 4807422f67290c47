import { type RawBuilder, sql } from 'kysely';
import type { Db } from '../client/connection.ts';

/** Each is a table, and which of its rows have had their time by a date. */
const EXPIRING = {
  // What has not reached the merchant is still needed, to send it again and to see why.
  calls: (before) => sql`
    at < ${before} and not exists (
      select from events e
      where (e.merchant_id, e.id) = (calls.merchant_id, calls.subject_id) and e.state <> 'delivered')`,
  events: (before) => sql`
    created_at < ${before} and state = 'delivered' and not exists (
      select from calls c where (c.merchant_id, c.subject_id) = (events.merchant_id, events.id))`,
  idempotency_keys: (before) => sql`created_at < ${before} and not guards_money`,
  sessions: (before) => sql`expires_at <= ${before}`,
  throttles: (before) => sql`ends_at <= ${before}`,
} satisfies Record<string, (before: Date) => RawBuilder<unknown>>;

export type ExpiringTable = keyof typeof EXPIRING;

/** Every merchant's. Returns how many rows it has deleted. Two workers take different rows. */
export async function deleteExpired(
  db: Db,
  name: ExpiringTable,
  before: Date,
  limit: number,
): Promise<number> {
  const table = sql.id(name);
  const { numAffectedRows } = await sql`
    delete from ${table} where ctid = any(array(
      select ctid from ${table} where ${EXPIRING[name](before)} limit ${limit} for update skip locked))`.execute(
    db.acrossMerchants,
  );
  return Number(numAffectedRows);
}
