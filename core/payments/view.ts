/** A payment as merchants see it: the same JSON in API answers and in events. */

import { Money } from '../money/money.ts';
import type { Origin } from '../processors/movement.ts';
import { sumOfParts } from '../refunds/limit.ts';
import { capturableOf } from './capture.ts';
import type { Failure } from './payment.ts';
import { amountsOf, type Capture, keptBy, type Payment } from './payment.ts';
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
    origin: Origin;
    failure: Failure | null;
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
      origin: capture.origin ?? 'shop',
      failure: capture.failure
        ? { code: capture.failure.code, message: capture.failure.message }
        : null,
    })),
    validationId: payment.validationId,
    actionUrl: payment.actionUrl,
    expiresAt: payment.expiresAt?.toISOString() ?? null,
    metadata: payment.metadata,
    createdAt: payment.createdAt.toISOString(),
  };
}
