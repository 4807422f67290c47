import { Refusal } from '../../core/refusal.ts';
import { MINUTE_MS, SECOND_MS } from '../../core/time.ts';
import type { Throttle, ThrottleWindow } from '../../db/access/throttles.ts';
import { addTry, findWindow } from '../../db/access/throttles.ts';
import type { Context, Visitor } from '../context.ts';

type Guessing = Pick<Context, 'database' | 'clock'>;

/**
 * Checks a guess at a secret. Only wrong ones count, so any number of right ones can be made at once.
 * Of guesses made in parallel, those that end beyond the limit all get the same refusal, right or wrong.
 * It must not run in the transaction of the guess, whose refusal would roll the count back.
 */
export async function throttled<Result>(
  context: Guessing,
  throttles: readonly Throttle[],
  guess: () => Promise<Result>,
  isWrong: (result: Result) => boolean,
): Promise<Result> {
  await checkThrottles(context, throttles);
  const result = await guess();
  if (!isWrong(result)) await checkThrottles(context, throttles);
  else for (const throttle of throttles) await countWrongTry(context, throttle);
  return result;
}

export async function countWrongTry(
  { database, clock }: Guessing,
  throttle: Throttle,
): Promise<void> {
  const window = await addTry(database, throttle, clock());
  if (window.count > throttle.limit) throw tooMany(window, clock());
}

async function checkThrottles(
  { database, clock }: Guessing,
  throttles: readonly Throttle[],
): Promise<void> {
  for (const throttle of throttles) {
    const window = await database.once((db) => findWindow(db, throttle, clock()));
    if (window && window.count >= throttle.limit) throw tooMany(window, clock());
  }
}

/** One address is shut out long before the account is, so that it cannot shut out the account's owner. */
export function passwordThrottles(account: string, { clientAddress }: Visitor): Throttle[] {
  const windowMs = 5 * MINUTE_MS;
  return [
    { key: `${account} from ${clientAddress}`, limit: 10, windowMs },
    { key: `${account} from anywhere`, limit: 100, windowMs },
  ];
}

function tooMany({ endsAt }: ThrottleWindow, now: Date): Refusal {
  const retryAfterSeconds = Math.ceil((endsAt.getTime() - now.getTime()) / SECOND_MS);
  const message = `Too many wrong attempts. Try again in ${retryAfterSeconds} seconds.`;
  return new Refusal('throttled', 'too_many_attempts', message, { details: { retryAfterSeconds } });
}
