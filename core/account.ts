import { type Currency, isPoints } from './currency.ts';
import type { Money } from './money.ts';
import { invalid } from './refusal.ts';

export const ACCOUNT_TYPES = ['giftCard', 'storeCredit', 'points'] as const;
export type AccountType = (typeof ACCOUNT_TYPES)[number];

/** Stored value that we keep: a gift card, a customer's store credit or their points. */
export interface Account {
  merchantId: string;
  id: string;
  type: AccountType;
  customerId: string | null;
  /** The end of a gift card's code, by which people recognize it. */
  lastFour: string | null;
  balance: Money;
  held: Money;
  /** What the account was opened with, until a workflow has booked it. */
  unbooked: Money;
  createdAt: Date;
}

export function available(account: Account): Money {
  return account.balance.minus(account.held);
}

export function checkAccountCurrency(type: AccountType, currency: Currency): void {
  if ((type === 'points') === isPoints(currency)) return;
  const needed = type === 'points' ? 'a points currency' : 'an ISO 4217 currency';
  const message = `A ${type} account needs ${needed}, which ${currency.code} is not.`;
  throw invalid('currency_mismatch', message, 'currency');
}
