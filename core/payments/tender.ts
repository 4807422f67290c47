import { ACCOUNT_TYPES } from '../accounts/account.ts';
import { Money } from '../money/money.ts';
import type { Order } from '../orders/order.ts';

/** `customerCredit` is credit that the merchant keeps. Cash and invoices are only ever imported. */
export const TENDER_TYPES = [
  'card',
  ...ACCOUNT_TYPES,
  'onlinePayment',
  'customerCredit',
  'cash',
  'invoice',
] as const;
export type TenderType = (typeof TENDER_TYPES)[number];

export const TENDER_STATES = [
  'pending',
  'authorized',
  'captured',
  'released',
  'declined',
  'unused',
] as const;
export type TenderState = (typeof TENDER_STATES)[number];

/** One way in which part of an order is paid. Its id is unique within the order. */
export interface Tender {
  merchantId: string;
  orderId: string;
  id: string;
  /** Null for a tender that was imported with its order. */
  paymentId: string | null;
  type: TenderType;
  state: TenderState;
  /** The amount that the payer named; null asks for as much as is due and available. */
  requested: Money | null;
  amount: Money;
  captured: Money;
  accountId: string | null;
  sourceId: string | null;
  /** The processor's token, or an outside gift card's code. Null asks for the processor's own page. */
  sealedToken: string | null;
  /** The merchant's own name for the kind of tender, by which a processor is chosen. */
  payType: string;
  responseCode: string | null;
  processorId: string | null;
  /** The processor's, or the other system's, name for the transaction. */
  reference: string | null;
  /** The card cannot be authorized a second time, so its first capture is its last. */
  singleUse: boolean;
  imported: { settled: boolean; alreadyRefunded: Money } | null;
}

/** What is held or authorized, and not yet captured. */
export function uncaptured(tender: Tender): Money {
  return tender.state === 'authorized'
    ? tender.amount.minus(tender.captured)
    : Money.zero(tender.amount.currency);
}

/** Someone at the processor can capture a hold that we had given up or replaced, and so take more than was asked. */
export function withCaptured(tender: Tender, amount: Money): Tender {
  const captured = tender.captured.plus(amount);
  const goesOn =
    tender.state === 'authorized' && !tender.singleUse && tender.amount.exceeds(captured);
  return {
    ...tender,
    amount: Money.max(tender.amount, captured),
    captured,
    state: goesOn ? 'authorized' : 'captured',
  };
}

/** The tender once nothing more can be captured from it. */
export function closed(tender: Tender): Tender {
  if (tender.state !== 'pending' && tender.state !== 'authorized') return tender;
  if (tender.captured.isPositive()) return { ...tender, state: 'captured' };
  return { ...tender, state: tender.state === 'pending' ? 'unused' : 'released' };
}

/** An imported tender that has been settled, or whose order was canceled before it was. */
export function isUnbookedImport(order: Order, tender: Tender): boolean {
  if (!tender.imported || tender.state === 'captured' || tender.state === 'released') return false;
  return tender.imported.settled || order.state === 'canceled';
}

export function needsProcessor({ type, accountId }: Pick<Tender, 'type' | 'accountId'>): boolean {
  return accountId === null && type !== 'customerCredit';
}

export function isHeldOnAccount({ accountId, state }: Tender): boolean {
  return accountId !== null && state === 'authorized';
}
