import { Refusal } from '../../core/refusal.ts';
import { SECOND_MS } from '../../core/time.ts';
import { addGuess, guessesMade, type Throttle } from '../../db/access/throttles.ts';
import type { Db } from '../../db/client/connection.ts';

/**
 * Counts a guess before it is checked, so that guesses made in parallel count too. It must not run
 * in the transaction of the guess, whose refusal would roll the count back.
 */
export async function countGuess(db: Db, throttle: Throttle, now: Date): Promise<void> {
  const { count, endsAt } = await addGuess(db, throttle, now);
  if (count <= throttle.limit) return;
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
  if ((await guessesMade(db, throttle, now)) >= throttle.limit) await countGuess(db, throttle, now);
}
