/** Records as merchants see them: the same JSON in API answers and in events. */

import { capturableOf } from './capture.ts';
import { Money } from './money.ts';
import { amountsOf, type Capture, keptBy, type Payment } from './payment.ts';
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

type PaymentFigures = Record<'currency' | 'amount' | 'captured' | 'capturable', string>;

export interface PaymentView
  extends PaymentFigures,
    Pick<
      Payment,
      'id' | 'orderId' | 'state' | 'capture' | 'failure' | 'validationId' | 'actionUrl' | 'metadata'
    > {
  /** The part in the order's other currency, if a tender pays in that. */
  alternate: PaymentFigures | null;
  tenders: TenderView[];
  captures: (Pick<Capture, 'id' | 'state' | 'final'> & {
    amount: string;
    alternateAmount: string | null;
  })[];
  expiresAt: string | null;
  createdAt: string;
}

function figuresOf(payment: Payment, amount: Money): PaymentFigures {
  const { currency } = amount;
  return {
    currency: currency.code,
    amount: amount.toString(),
    captured: Money.sumIn(keptBy(payment), currency).toString(),
    capturable: Money.sumIn(capturableOf(payment), currency).toString(),
  };
}

export function paymentView(payment: Payment): PaymentView {
  const [, alternate] = amountsOf(payment);
  return {
    id: payment.id,
    orderId: payment.orderId,
    state: payment.state,
    failure: payment.failure,
    capture: payment.capture,
    ...figuresOf(payment, payment.amount),
    alternate: alternate ? figuresOf(payment, alternate) : null,
    tenders: payment.tenders.map(tenderView),
    captures: payment.captures.map((capture) => ({
      id: capture.id,
      state: capture.state,
      amount: sumOfParts(capture.parts, payment.amount.currency).toString(),
      alternateAmount: alternate ? sumOfParts(capture.parts, alternate.currency).toString() : null,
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
  parts: (Omit<RefundPart, 'amount' | 'attempt' | 'awaitsApproval' | 'conversion' | 'undoes'> & {
    amount: string;
    currency: string;
    conversion: Record<'rate' | 'from' | 'fromCurrency' | 'to' | 'toCurrency', string> | null;
  })[];
  createdAt: string;
}

export function refundView(refund: Refund): RefundView {
  const asked = (part: RefundPart): Money => part.conversion?.from ?? part.amount;
  const { currency } = asked(required(refund.parts[0], 'refund part'));
  return {
    id: refund.id,
    orderId: refund.orderId,
    kind: refund.kind,
    state: stateOfRefund(refund),
    amount: Money.sumIn(currentParts(refund).map(asked), currency).toString(),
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
      conversion: part.conversion && {
        rate: part.conversion.rate,
        from: part.conversion.from.toString(),
        fromCurrency: part.conversion.from.currency.code,
        to: part.conversion.to.toString(),
        toCurrency: part.conversion.to.currency.code,
      },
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
