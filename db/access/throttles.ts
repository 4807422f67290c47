import { sql } from 'kysely';
import { later } from '../../core/time.ts';
import type { Db } from '../client/connection.ts';
import { digest } from '../secrets.ts';

export interface Throttle {
  key: string;
  limit: number;
  windowMs: number;
}

/** A right guess does not count, and does not wipe out the wrong ones before it either. */
export async function forgiveGuess(db: Db, { key }: Throttle): Promise<void> {
  await db.acrossMerchants
    .updateTable('throttles')
    .set((eb) => ({ count: eb('count', '-', 1) }))
    .where('keyHash', '=', digest(key))
    .where('count', '>', 0)
    .execute();
}

export async function forgetOldThrottles(db: Db, now: Date): Promise<void> {
  await db.acrossMerchants.deleteFrom('throttles').where('endsAt', '<=', now).execute();
}

/** Returns the count within the present window, which starts afresh once it has ended. */
export function addGuess(
  db: Db,
  { key, windowMs }: Throttle,
  now: Date,
): Promise<{ count: number; endsAt: Date }> {
  const isOpen = sql`throttles.ends_at > ${now}`;
  return db.acrossMerchants
    .insertInto('throttles')
    .values({ keyHash: digest(key), count: 1, endsAt: later(now, windowMs) })
    .onConflict((conflict) =>
      conflict.column('keyHash').doUpdateSet({
        count: sql`case when ${isOpen} then throttles.count + 1 else 1 end`,
        endsAt: sql`case when ${isOpen} then throttles.ends_at else excluded.ends_at end`,
      }),
    )
    .returning(['count', 'endsAt'])
    .executeTakeFirstOrThrow();
}

export async function guessesMade(db: Db, { key }: Throttle, now: Date): Promise<number> {
  const row = await db.acrossMerchants
    .selectFrom('throttles')
    .select('count')
    .where('keyHash', '=', digest(key))
    .where('endsAt', '>', now)
    .executeTakeFirst();
  return row?.count ?? 0;
}
