import { Money } from '../money/money.ts';
import { isFault } from '../processors/fault.ts';
import type { Subsequent } from '../processors/operation.ts';
import { required } from '../refusal.ts';
import type { Tender } from './tender.ts';

export const PAYMENT_STATES = [
  'validating',
  'processing',
  'requiresAction',
  'authorized',
  'captured',
  'failed',
  'canceled',
] as const;
export type PaymentState = (typeof PAYMENT_STATES)[number];

const NEXT_STATES: Record<PaymentState, readonly PaymentState[]> = {
  validating: ['processing', 'authorized', 'captured', 'failed', 'canceled'],
  processing: ['validating', 'requiresAction', 'authorized', 'captured', 'failed', 'canceled'],
  requiresAction: ['processing', 'failed', 'canceled'],
  authorized: ['captured', 'failed', 'canceled'],
  // Only a required result that the merchant refused, or never received, undoes a payment.
  captured: ['failed'],
  // Only a capture that was made at the processor revives one.
  failed: ['captured'],
  canceled: ['captured'],
};

const NOT_THE_CARD = 'The shop could not reach its processor. Nothing is wrong with the card.';

export const FAILURE_MESSAGES = {
  insufficient_funds: 'The tenders do not cover the amount due.',
  validation_refused: 'The merchant refused the payment.',
  validation_failed: 'The payment could not be confirmed with the merchant.',
  validation_expired: 'The merchant did not confirm the payment in time.',
  no_processor: 'No processor can take this payment.',
  card_declined: 'The card was declined.',
  processor_unavailable: 'The processor did not answer.',
  processor_credentials_refused: NOT_THE_CARD,
  processor_rate_limited: NOT_THE_CARD,
  processor_request_invalid: NOT_THE_CARD,
  amount_below_minimum: 'The amount is too small to be paid by card.',
  canceled_at_processor: 'The authorization was canceled at the processor.',
  action_expired: 'The customer did not confirm the payment in time.',
  authorization_expired: 'The authorization expired before it was captured.',
  paid_before_restore: 'This may have been paid already, and the shop is looking into it.',
  payout_declined: 'The processor refused the payout.',
  capture_failed: 'The processor refused the capture.',
  result_refused: 'The merchant refused the result, so the payment was undone.',
  result_undelivered: 'The merchant never received the result, so the payment was undone.',
} as const;
export type FailureCode = keyof typeof FAILURE_MESSAGES;

export interface Failure {
  code: FailureCode;
  /** Fit to show to the customer. */
  message: string;
}

export function failure(code: FailureCode, message?: string | null): Failure {
  return { code, message: message || FAILURE_MESSAGES[code] };
}

/** Why a processor did not do something: the shop's fault if its code is one, and else the given reason. */
export function faultOr(otherwise: FailureCode, code: string | null | undefined): Failure {
  return failure(isFault(code) || code === 'paid_before_restore' ? code : otherwise);
}

/** One request to take money. It succeeds or fails as a whole. */
export interface Capture {
  id: string;
  state: 'pending' | 'succeeded' | 'failed';
  final: boolean;
  parts: { tenderId: string; amount: Money }[];
  /** Absent if the shop asked for it. One from the processor is pending only until it is booked. */
  origin?: 'processor';
  failure?: Failure & { at: string };
}

/** What the caller asked for beyond the money itself. None of it changes afterwards. */
export interface PaymentOptions {
  /** Only processors with one of these tags may be used. */
  providerTags?: string[] | undefined;
  payType?: string | undefined;
  /** Instead of the endpoint's URL. Empty means no call. */
  validationUrl?: string | undefined;
  resultUrl?: string | undefined;
  /** These are only passed on, by the dialects that have a place for them. */
  nonce?: string | undefined;
  orderNumber?: string | undefined;
  description?: string | undefined;
  vat?: { type: string; rate?: string | undefined; amount?: string | undefined } | undefined;
  providerData?: Record<string, string> | undefined;
  dialectOptions?: Record<string, unknown> | undefined;
  /** The payment's number, if the merchant was told it beforehand. Its checkout then has one attempt. */
  number?: string | undefined;
  /** Where the processor's own pages send the customer back to. */
  returnUrl?: string | undefined;
  /** Deferred billing: what is still authorized then is captured. */
  captureAt?: string | undefined;
  planId?: string | undefined;
  checkoutId?: string | undefined;
  /** Set when the merchant charges a stored card without the customer being there. */
  subsequent?: Subsequent | undefined;
}

export interface Payment {
  merchantId: string;
  orderId: string;
  id: string;
  /** For dialects that know a transaction by an integer. */
  number: string;
  state: PaymentState;
  capture: 'automatic' | 'manual';
  partial: boolean;
  /** The part that is in the order's own currency. */
  amount: Money;
  tenders: Tender[];
  captures: Capture[];
  /** The most that it may capture in all, once its order's price has fallen below what is claimed. */
  ceiling: Money[] | null;
  /**
   * Set by whatever ends the payment: a failure, a cancellation, expiry or the final capture.
   * From then on nothing new is held, authorized or accepted for capture.
   */
  stopping: boolean;
  failure: Failure | null;
  validationId: string | null;
  /** Whether the payment stands only if the merchant acknowledges its result. */
  resultRequired: boolean;
  /** `skipped`: a processor that takes no reversals still holds the rest. `forced` overrides that. */
  reversal: 'usual' | 'skipped' | 'forced';
  options: PaymentOptions;
  actionUrl: string | null;
  expiresAt: Date | null;
  metadata: Record<string, string>;
  /** The request that led to it, for the logs. */
  requestId: string | null;
  createdAt: Date;
}

export function hasEnded(payment: { state: PaymentState }): boolean {
  return ['captured', 'failed', 'canceled'].includes(payment.state);
}

/** Stopped before any capture was accepted. One that was accepted is always seen through. */
export function isAbandoned(payment: Payment): boolean {
  return payment.stopping && payment.captures.every(isOutside);
}

export function isOutside({ origin }: Capture): boolean {
  return origin === 'processor';
}

export function inState(payment: Payment, state: PaymentState): Payment {
  if (state !== payment.state && !NEXT_STATES[payment.state].includes(state)) {
    throw new Error(`Payment ${payment.id} cannot go from ${payment.state} to ${state}.`);
  }
  return { ...payment, state, actionUrl: state === 'requiresAction' ? payment.actionUrl : null };
}

/** The first reason to stop is the one that stands. */
export function stopped(payment: Payment, reason: Failure | null): Payment {
  return payment.stopping ? payment : { ...payment, stopping: true, failure: reason };
}

export function ended(payment: Payment): Payment {
  if (hasEnded(payment)) return payment;
  if (keptBy(payment).length > 0) return inState(payment, 'captured');
  return inState(payment, isGivenUp(payment) ? 'canceled' : 'failed');
}

/** Stopped by choice or by time, and not by anything going wrong. */
export function isGivenUp({ failure }: Payment): boolean {
  return (
    failure === null || ['authorization_expired', 'canceled_at_processor'].includes(failure.code)
  );
}

export function tenderOf(payment: Payment, tenderId: string): Tender {
  return required(
    payment.tenders.find(({ id }) => id === tenderId),
    `tender ${tenderId}`,
  );
}

export function withTenders(payment: Payment, changed: readonly Tender[]): Payment {
  const tenders = payment.tenders.map(
    (tender) => changed.find(({ id }) => id === tender.id) ?? tender,
  );
  return { ...payment, tenders };
}

/** What it asks for: in the order's currency, and then in the other if any tender pays in that. */
export function amountsOf({ amount, tenders }: Payment): Money[] {
  const others = tenders.map((tender) => tender.amount).filter((it) => !it.isIn(amount.currency));
  return [amount, ...Money.sumsOf(others)];
}

/** What the payment took and kept. A capture that was undone does not count. */
export function keptBy(payment: Payment): Money[] {
  const kept = payment.state === 'failed' ? [] : payment.captures;
  return kept.flatMap(({ state, parts }) =>
    state === 'succeeded' ? parts.map(({ amount }) => amount) : [],
  );
}

/** How much of its order the payment speaks for. */
export function claimsOf(payment: Payment): Money[] {
  return hasEnded(payment) ? keptBy(payment) : amountsOf(payment);
}

export function isMerchantsDoing(reason: Failure | null): boolean {
  return /^(validation|result)_/.test(reason?.code ?? '');
}
