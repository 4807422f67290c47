import type { Money } from '../money/money.ts';
import type { Tender } from '../payments/tender.ts';
import type { RefundPart } from '../refunds/refund.ts';

/**
 * Where value sits. Only `account` has a stored balance; the other books are sums of entries, so
 * that there is no row for every payment to queue behind.
 */
export type Book =
  /** One gift card, store credit or points account. */
  | 'account'
  /** The source of all stored value. */
  | 'issued'
  /** Money that came from, or went back through, a processor. */
  | 'processor'
  /** Money that moved in a system of the merchant's. */
  | 'external'
  /** What an order took, by tender. */
  | 'paid'
  /** What an order gave back, by tender where one was named. */
  | 'refunded';

export interface Entry {
  book: Book;
  /** Positive where value arrives, negative where it leaves. */
  amount: Money;
  accountId?: string | null;
  orderId?: string | null;
  tenderId?: string | null;
}

type Place = Omit<Entry, 'amount'>;

function transfer(amount: Money, from: Place, to: Place): Entry[] {
  return [
    { ...from, amount: amount.negated() },
    { ...to, amount },
  ];
}

export function issueEntries(accountId: string, amount: Money): Entry[] {
  return transfer(amount, { book: 'issued' }, { book: 'account', accountId });
}

export function captureEntries(tender: Tender, amount: Money): Entry[] {
  const { accountId, orderId, id: tenderId } = tender;
  const book = accountId ? 'account' : tender.processorId ? 'processor' : 'external';
  return transfer(amount, { book, accountId }, { book: 'paid', orderId, tenderId });
}

export function refundEntries(orderId: string | null, part: RefundPart): Entry[] {
  const { amount, tenderId, route, accountId } = part;
  const [from, to] = [{ book: 'refunded', orderId, tenderId } as const, { book: route, accountId }];
  const paid = part.conversion?.to ?? amount;
  if (paid.isIn(amount.currency)) return transfer(amount, from, to);
  // Each currency balances apart: the money buys the points from their issuer.
  return [...transfer(amount, from, { book: 'issued' }), ...transfer(paid, { book: 'issued' }, to)];
}

export function reversed(entries: readonly Entry[]): Entry[] {
  return entries.map((entry) => ({ ...entry, amount: entry.amount.negated() }));
}

export function payoutEntries(accountId: string, amount: Money): Entry[] {
  return transfer(amount, { book: 'account', accountId }, { book: 'processor' });
}
