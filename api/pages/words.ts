/** What things are called on our pages. */
import type { Account } from '../../core/account.ts';
import type { RefundKind } from '../../core/refund.ts';
import type { Source } from '../../core/source.ts';
import type { TenderType } from '../../core/tender.ts';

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
