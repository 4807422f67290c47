import { Refusal } from '../../core/refusal.ts';
import { later, SECOND_MS } from '../../core/time.ts';
import type { Throttle } from '../../db/access/throttles.ts';
import type { Db } from '../../db/client/connection.ts';
import { digest } from '../../db/secrets.ts';
import { sql } from '../../db/sql.ts';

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

/** For a throttle that counts only after a wrong guess: refuses while it is over its limit. */
export async function checkThrottle(db: Db, throttle: Throttle, now: Date): Promise<void> {
  const full = await db.run(sql`
    select from throttles
    where key_hash = ${digest(throttle.key)} and ends_at > ${now} and count >= ${throttle.limit}`);
  if (full) await countGuess(db, throttle, now);
}
