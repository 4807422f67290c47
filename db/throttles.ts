import { Refusal } from '../core/refusal.ts';
import { later, SECOND_MS } from '../core/time.ts';
import type { Db } from './connection.ts';
import { digest } from './secrets.ts';
import { sql } from './sql.ts';

export interface Throttle {
  key: string;
  limit: number;
  windowMs: number;
}

/**
 * Counts a guess before it is checked, so that guesses made in parallel count too. It must not run
 * in the transaction of the guess, whose refusal would roll the count back.
 */
export async function countGuess(
  db: Db,
  { key, limit, windowMs }: Throttle,
  now: Date,
): Promise<void> {
  const { count, endsAt } = await db.one<{ count: number; endsAt: Date }>(sql`
    insert into throttles as t values (${digest(key)}, 1, ${later(now, windowMs)})
    on conflict (key_hash) do update set
      count = case when t.ends_at > ${now} then t.count + 1 else 1 end,
      ends_at = case when t.ends_at > ${now} then t.ends_at else excluded.ends_at end
    returning count, ends_at`);
  if (count <= limit) return;
  const retryAfterSeconds = Math.ceil((endsAt.getTime() - now.getTime()) / SECOND_MS);
  throw new Refusal(
    'throttled',
    'too_many_attempts',
    `Too many wrong attempts. Try again in ${retryAfterSeconds} seconds.`,
    {
      details: { retryAfterSeconds },
    },
  );
}

/** A right guess does not count, and does not wipe out the wrong ones before it either. */
export async function forgiveGuess(db: Db, { key }: Throttle): Promise<void> {
  await db.run(
    sql`update throttles set count = count - 1 where key_hash = ${digest(key)} and count > 0`,
  );
}

export async function forgetOldThrottles(db: Db, now: Date): Promise<void> {
  await db.run(sql`delete from throttles where ends_at <= ${now}`);
}

/** For a throttle that counts only after a wrong guess: refuses while it is over its limit. */
export async function checkThrottle(db: Db, throttle: Throttle, now: Date): Promise<void> {
  const full = await db.run(sql`
    select from throttles
    where key_hash = ${digest(throttle.key)} and ends_at > ${now} and count >= ${throttle.limit}`);
  if (full) await countGuess(db, throttle, now);
}
