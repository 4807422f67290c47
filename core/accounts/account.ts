import { type Currency, isPoints } from '../money/currency.ts';
import { Money } from '../money/money.ts';
import { invalid } from '../refusal.ts';

export const ACCOUNT_TYPES = ['giftCard', 'storeCredit', 'points'] as const;
export type AccountType = (typeof ACCOUNT_TYPES)[number];

/** A part of a balance that expires before its account does. */
export interface DatedValue {
  amount: Money;
  expiresAtMs: number;
  /** The tender or the payout that holds it. */
  heldFor: string | null;
}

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
  /** The earliest first. The rest of the balance lasts until `expiresAt`. */
  datedValue: DatedValue[];
  /** Whether a payout may draw on it. */
  cashOut: boolean;
  /** Value that was issued, until a workflow has booked it. */
  unbooked: Money;
  createdAt: Date;
}

export type AccountTerms = Pick<Account, 'active' | 'cashOut' | 'expiresAt'>;

/** New credit goes only where it can be spent, will not lapse, and cannot be turned into cash. */
export const NEW_CREDIT_TERMS: AccountTerms = { active: true, cashOut: false, expiresAt: null };

export function stateOfAccount(
  { active, expiresAt }: Account,
  now: Date,
): 'active' | 'inactive' | 'expired' {
  if (expiresAt !== null && expiresAt <= now) return 'expired';
  return active ? 'active' : 'inactive';
}

/** The part of the balance whose date has passed. What is held does not lapse until it is released. */
export function lapsed(account: Account, now: Date): Money {
  const free = account.balance.minus(account.held);
  if (stateOfAccount(account, now) === 'expired') return free;
  const past = account.datedValue
    .filter(({ heldFor, expiresAtMs }) => heldFor === null && expiresAtMs <= now.getTime())
    .map(({ amount }) => amount);
  return Money.min(free, Money.sum(past, free.currency));
}

/** What is not held, and has yet to lapse, but will before the account expires. */
export function lapsing({ datedValue }: Account, now: Date): DatedValue[] {
  return datedValue.filter(
    ({ heldFor, expiresAtMs }) => heldFor === null && expiresAtMs > now.getTime(),
  );
}

/** An inactive or expired account keeps its balance, and can spend none of it. */
export function available(account: Account, now: Date): Money {
  const { balance, held } = account;
  return stateOfAccount(account, now) === 'active'
    ? balance.minus(held).minus(lapsed(account, now))
    : Money.zero(balance.currency);
}

export function checkAccountCurrency(type: AccountType, currency: Currency): void {
  if ((type === 'points') === isPoints(currency)) return;
  const needed = type === 'points' ? 'a points currency' : 'an ISO 4217 currency';
  const message = `A ${type} account needs ${needed}, which ${currency.code} is not.`;
  throw invalid('currency_mismatch', message, 'currency');
}
