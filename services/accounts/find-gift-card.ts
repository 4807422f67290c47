import type { Account } from '../../core/accounts/account.ts';
import type { Currency } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import { invalid, Refusal, Unavailable } from '../../core/refusal.ts';
import { MINUTE_MS } from '../../core/time.ts';
import { findGiftCard } from '../../db/accounts/gift-cards.ts';
import { newId } from '../../db/ids.ts';
import type { StoredProcessor } from '../../db/processors/processors.ts';
import { countWrongTry, throttled } from '../access/throttle-guesses.ts';
import type { Context } from '../context.ts';
import { openProcessor } from '../processors/open-processor.ts';

export interface Guess {
  merchantId: string;
  /** Whoever is trying codes, as nearly as we can tell: an order, or else an API key at one address. */
  guesser: string;
  code: string;
  field: string;
}

export function findOwnGiftCard(context: Context, guess: Guess): Promise<Account> {
  return guessCode(context, guess, () =>
    context.database.once((db) => findGiftCard(db, guess.merchantId, guess.code)),
  );
}

/** Asks the provider that keeps the card. Wrong codes count as they do for our own cards. */
export function askOutsideBalance(
  context: Context,
  guess: Guess,
  stored: StoredProcessor,
  currency: Currency,
): Promise<Money> {
  const { giftBalance } = openProcessor(context, stored);
  if (!giftBalance)
    throw invalid('invalid_request', `"${stored.name}" keeps no gift cards.`, 'processor');
  return guessCode(context, guess, async () => {
    const request = {
      key: newId('inq'),
      isRepeat: false,
      orderId: null,
      reference: null,
      payType: 'giftCard',
    };
    const read = await giftBalance({ ...request, amount: Money.zero(currency), token: guess.code });
    if ('error' in read) throw new Unavailable('The processor', new Error(read.error));
    return read.value;
  });
}

/**
 * Ten wrong codes shut the guesser out for five minutes. The merchant as a whole is only told to slow
 * down, on its wrong codes: shutting it out would let one shopper stop every gift card.
 */
async function guessCode<T>(
  context: Context,
  { merchantId, guesser, field }: Guess,
  find: () => Promise<T | null | undefined>,
): Promise<T> {
  const own = { key: `code ${merchantId} ${guesser}`, limit: 10, windowMs: 5 * MINUTE_MS };
  const found = await throttled(context, [own], find, (result) => !result);
  if (found) return found;
  await countWrongTry(context, { key: `code ${merchantId}`, limit: 30, windowMs: MINUTE_MS });
  throw new Refusal('notFound', 'gift_card_not_found', 'No gift card has this code.', { field });
}
