import { type Currency, isPoints } from '../money/currency.ts';
import { Money } from '../money/money.ts';
import { invalid } from '../refusal.ts';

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
  /** A gift card can be made inactive, to be activated when it is sold. */
  active: boolean;
  everActive: boolean;
  expiresAt: Date | null;
  /** Whether a payout may draw on it. */
  cashOut: boolean;
  /** Value that was issued, until a workflow has booked it. */
  unbooked: Money;
  createdAt: Date;
}

export function stateOfAccount(
  { active, expiresAt }: Account,
  now: Date,
): 'active' | 'inactive' | 'expired' {
  if (expiresAt !== null && expiresAt <= now) return 'expired';
  return active ? 'active' : 'inactive';
}

/** An inactive or expired account keeps its balance, and can spend none of it. */
export function available(account: Account, now: Date): Money {
  const { balance, held } = account;
  return stateOfAccount(account, now) === 'active'
    ? balance.minus(held)
    : Money.zero(balance.currency);
}

export function checkAccountCurrency(type: AccountType, currency: Currency): void {
  if ((type === 'points') === isPoints(currency)) return;
  const needed = type === 'points' ? 'a points currency' : 'an ISO 4217 currency';
  const message = `A ${type} account needs ${needed}, which ${currency.code} is not.`;
  throw invalid('currency_mismatch', message, 'currency');
}
