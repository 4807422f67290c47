import { sql } from 'kysely';
import { later } from '../../core/time.ts';
import type { Db } from '../client/connection.ts';
import { digest } from '../secrets.ts';

export interface Throttle {
  key: string;
  /** How many wrong tries a window allows. */
  limit: number;
  windowMs: number;
}

export interface ThrottleWindow {
  count: number;
  endsAt: Date;
}

/** Returns the present window, which starts afresh once it has ended. */
export function addTry(db: Db, { key, windowMs }: Throttle, now: Date): Promise<ThrottleWindow> {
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

/** It waits for a wrong try that is being counted. */
export function findWindow(
  db: Db,
  { key }: Throttle,
  now: Date,
): Promise<ThrottleWindow | undefined> {
  return db.acrossMerchants
    .selectFrom('throttles')
    .select(['count', 'endsAt'])
    .where('keyHash', '=', digest(key))
    .where('endsAt', '>', now)
    .forShare()
    .executeTakeFirst();
}
