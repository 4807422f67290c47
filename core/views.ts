/** Records as merchants see them: the same JSON in API answers and in events. */

import { amountOfCapture, type Capture, capturedOf, type Payment } from './payment.ts';
import { capturableOf } from './payment-plan.ts';
import type { Payout } from './payout.ts';
import {
  currentParts,
  type Refund,
  type RefundPart,
  type RefundState,
  stateOfRefund,
} from './refund.ts';
import { sumOfParts } from './refund-limit.ts';
import { required } from './refusal.ts';
import { type Flow, SOURCE_TYPES, type Source } from './source.ts';
import type { Tender } from './tender.ts';

export interface TenderView
  extends Pick<
    Tender,
    | 'id'
    | 'type'
    | 'state'
    | 'accountId'
    | 'sourceId'
    | 'processorId'
    | 'payType'
    | 'reference'
    | 'responseCode'
  > {
  amount: string;
  captured: string;
  currency: string;
}

export function tenderView(tender: Tender): TenderView {
  const {
    id,
    type,
    state,
    accountId,
    sourceId,
    processorId,
    payType,
    reference,
    responseCode,
    amount,
    captured,
  } = tender;
  const currency = amount.currency.code;
  return {
    id,
    type,
    state,
    amount: `${amount}`,
    captured: `${captured}`,
    currency,
    accountId,
    sourceId,
    processorId,
    payType,
    reference,
    responseCode,
  };
}

export interface PaymentView
  extends Pick<
    Payment,
    'id' | 'orderId' | 'state' | 'capture' | 'failure' | 'validationId' | 'actionUrl' | 'metadata'
  > {
  currency: string;
  amount: string;
  captured: string;
  capturable: string;
  tenders: TenderView[];
  captures: (Pick<Capture, 'id' | 'state' | 'final'> & { amount: string })[];
  expiresAt: string | null;
  createdAt: string;
}

export function paymentView(payment: Payment): PaymentView {
  return {
    id: payment.id,
    orderId: payment.orderId,
    state: payment.state,
    failure: payment.failure,
    capture: payment.capture,
    currency: payment.amount.currency.code,
    amount: payment.amount.toString(),
    captured: capturedOf(payment).toString(),
    capturable: capturableOf(payment).toString(),
    tenders: payment.tenders.map(tenderView),
    captures: payment.captures.map((capture) => ({
      id: capture.id,
      state: capture.state,
      amount: amountOfCapture(payment, capture).toString(),
      final: capture.final,
    })),
    validationId: payment.validationId,
    actionUrl: payment.actionUrl,
    expiresAt: payment.expiresAt?.toISOString() ?? null,
    metadata: payment.metadata,
    createdAt: payment.createdAt.toISOString(),
  };
}

export interface RefundView extends Pick<Refund, 'id' | 'orderId' | 'kind' | 'reason'> {
  state: RefundState;
  amount: string;
  currency: string;
  parts: (Omit<RefundPart, 'amount' | 'attempt' | 'held'> & { amount: string; currency: string })[];
  createdAt: string;
}

export function refundView(refund: Refund): RefundView {
  const { currency } = required(refund.parts[0], 'refund part').amount;
  return {
    id: refund.id,
    orderId: refund.orderId,
    kind: refund.kind,
    state: stateOfRefund(refund),
    amount: sumOfParts(currentParts(refund), currency).toString(),
    currency: currency.code,
    reason: refund.reason,
    parts: refund.parts.map((part) => ({
      id: part.id,
      tenderId: part.tenderId,
      amount: part.amount.toString(),
      currency: part.amount.currency.code,
      route: part.route,
      accountId: part.accountId,
      state: part.state,
      reference: part.reference,
      failureCode: part.failureCode,
    })),
    createdAt: refund.createdAt.toISOString(),
  };
}

export interface PayoutView
  extends Pick<
    Payout,
    'id' | 'accountId' | 'state' | 'failure' | 'reference' | 'validationId' | 'metadata'
  > {
  amount: string;
  currency: string;
  createdAt: string;
}

export function payoutView(payout: Payout): PayoutView {
  const { id, accountId, state, failure, reference, validationId, metadata, amount, createdAt } =
    payout;
  const money = { amount: amount.toString(), currency: amount.currency.code };
  return {
    id,
    accountId,
    state,
    failure,
    ...money,
    reference,
    validationId,
    metadata,
    createdAt: createdAt.toISOString(),
  };
}

export interface SourceView
  extends Pick<
    Source,
    'id' | 'type' | 'state' | 'reusable' | 'customerId' | 'upstreamId' | 'actionUrl'
  > {
  flow: Flow;
  amount: string | null;
  currency: string;
  expiresAt: string | null;
  createdAt: string;
  /** The details, under the name of the type. */
  [type: string]: unknown;
}

export function sourceView(source: Source): SourceView {
  const { id, type, state, reusable, customerId, upstreamId, actionUrl, amount } = source;
  return {
    id,
    type,
    flow: SOURCE_TYPES[type].flow,
    state,
    reusable,
    customerId,
    upstreamId,
    amount: amount.isZero() ? null : amount.toString(),
    currency: amount.currency.code,
    [type]: source.details,
    actionUrl,
    expiresAt: source.expiresAt?.toISOString() ?? null,
    createdAt: source.createdAt.toISOString(),
  };
}
