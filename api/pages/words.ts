/** What things are called on our pages. */

import type { Account } from '../../core/accounts/account.ts';
import type { Appeasement } from '../../core/appeasements/appeasement.ts';
import type { Vocabulary } from '../../core/appeasements/vocabulary.ts';
import type { ConcessionKind } from '../../core/concessions/concession.ts';
import type { Money } from '../../core/money/money.ts';
import { shown } from '../../core/money/price-format.ts';
import type { TenderType } from '../../core/payments/tender.ts';
import type { RefundKind } from '../../core/refunds/refund.ts';
import type { Source } from '../../core/sources/source.ts';
import { DEFAULT_LANGUAGE, translated } from '../../core/translations.ts';

export const TENDER_NAMES: Record<TenderType, string> = {
  card: 'Card',
  giftCard: 'Gift card',
  storeCredit: 'Store credit',
  points: 'Points',
  onlinePayment: 'Online payment',
  customerCredit: 'Credit',
  cash: 'Cash',
  invoice: 'Invoice',
};

export const REFUND_NAMES: Record<RefundKind, string> = {
  appeasement: 'Appeasement',
  return: 'Return',
  refund: 'Refund',
  imported: 'Earlier refund',
  undo: 'Payment undone',
  chargeback: 'Chargeback',
};

export function nameOfAccount({ type, lastFour }: Account): string {
  return lastFour ? `${TENDER_NAMES[type]} ending ${lastFour}` : TENDER_NAMES[type];
}

export function nameOfSource({ type, details: { brand, lastFourDigits } }: Source): string {
  const name = brand ? String(brand) : sentence(type);
  return lastFourDigits ? `${name} ending ${lastFourDigits}` : name;
}

/** `creditCard` and `PENDING_REFUND` as "Credit card" and "Pending refund". */
export function sentence(name: string): string {
  const words = name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replace(/[_.]/g, ' ')
    .toLowerCase();
  return words.charAt(0).toUpperCase() + words.slice(1);
}

export function day(date: Date): string {
  return date.toLocaleDateString('en-GB', { dateStyle: 'medium', timeZone: 'UTC' });
}

export function reasonName({ reasons }: Vocabulary, id: string | null): string | null {
  const reason = reasons.find((it) => it.id === id);
  return (reason && translated(reason.translations, DEFAULT_LANGUAGE).readableDescription) ?? id;
}

/** Amounts in several currencies, without those that are zero beside another. */
export function shownAll(amounts: readonly Money[]): string {
  const some = amounts.filter((amount) => !amount.isZero());
  return (some.length > 0 ? some : amounts.slice(0, 1))
    .map((amount) => shown(amount))
    .join(' and ');
}

/** Whoever submits or approves an appeasement must see that these words leave the shop. */
export function customerMessageOf({ notes }: Pick<Appeasement, 'notes'>): string | null {
  return notes && `Message to the customer: ${notes}`;
}

export const CONCESSION_NAMES: Record<ConcessionKind, string> = {
  appeasement: 'Appeasement',
  adminAppeasement: 'Appeasement in the Admin API',
  coupon: 'Coupon',
  returnCorrection: 'Correction of a return',
  advanceRefund: 'Refund before the goods arrive',
  refund: 'Refund beyond what is owed',
  issuedValue: 'Store credit or points',
};
