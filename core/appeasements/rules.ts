/** The default rules for an appeasement, and who pays each of its lines. */

import { isPoints } from '../money/currency.ts';
import type { Money } from '../money/money.ts';
import { convert, type Rate } from '../money/rates.ts';
import type { Order } from '../orders/order.ts';
import type { Tender, TenderType } from '../payments/tender.ts';
import type { RefundLimit } from '../refunds/limit.ts';
import { type PlannedPart, routeBackTo } from '../refunds/plan.ts';
import type { RefundPart } from '../refunds/refund.ts';
import { invalid, notFound } from '../refusal.ts';
import { later, SECOND_MS } from '../time.ts';
import {
  INTERNAL_TYPES,
  type InternalType,
  isInternal,
  type Line,
  type RefundType,
} from './appeasement.ts';

export function checkAppeasable(order: Order, remorsePeriodSeconds: number, now: Date): void {
  if (order.state === 'fulfilled') return;
  if (order.state !== 'submitted' || !order.submittedAt) {
    const message = `The order is ${order.state}; it must be submitted or fulfilled.`;
    throw invalid('order_not_appeasable', message, 'orderId');
  }
  const endsAt = later(order.submittedAt, remorsePeriodSeconds * SECOND_MS);
  if (remorsePeriodSeconds > 0 && now < endsAt) {
    const message = `The order is in its remorse period until ${endsAt.toISOString()}.`;
    throw invalid('order_in_remorse_period', message, 'orderId');
  }
}

export function checkNotMixed(lines: readonly Line[]): void {
  const coupons = lines.filter(({ refundType }) => refundType === 'coupon');
  if (coupons.length > 0 && coupons.length < lines.length) {
    const message = 'A coupon cannot be in one appeasement with a monetary refund.';
    throw invalid('coupon_mixed_with_money', message, 'lines');
  }
}

/** Cash, invoices and money that is only authorized can be given back by an outside system alone. */
function isExternalOnly(tender: Tender): boolean {
  return tender.type === 'cash' || tender.type === 'invoice' || tender.captured.isZero();
}

export function refundTypeOf(type: TenderType): InternalType | undefined {
  return (Object.keys(INTERNAL_TYPES) as InternalType[]).find(
    (own) => INTERNAL_TYPES[own] === type,
  );
}

/** The type that sends money back to the tender itself. */
export function refundTypeFor(tender: Tender): RefundType {
  return (!isExternalOnly(tender) && refundTypeOf(tender.type)) || 'externalRefund';
}

/** Whether the tender's money may go to the customer's store credit or points instead. */
export function allowsOtherAccount(order: Order, tender: Tender): boolean {
  return order.customerId !== null && !isExternalOnly(tender) && !isPoints(tender.amount.currency);
}

export interface PayingOrder {
  order: Order;
  limit: RefundLimit;
  /** The rate at which its money can be paid back in points, if there is no doubt which that is. */
  pointsRate?: Rate | undefined;
}

/** A part to be, whose account may yet have to be opened. */
export type LinePlan = PlannedPart & { toCustomer?: 'storeCredit' | 'points' };

export interface LineOptions {
  /** Another system has paid the line already. */
  paid: boolean;
  /** Another system is to pay it, even if we could. */
  staysOutside: boolean;
  /** Where the line stands in the request. */
  at: string;
}

/** Checks one monetary line, and decides who pays it. The limit itself is checked by the caller. */
export function planLine(paying: PayingOrder | null, line: Line, options: LineOptions): LinePlan {
  const { amount, tenderId, refundType } = line;
  const { paid, at } = options;
  const external: LinePlan = {
    tenderId,
    amount,
    route: 'external',
    accountId: null,
    state: paid ? 'confirmed' : 'pending',
  };
  if (amount.isZero())
    throw invalid('invalid_amount', `${at}.amount must be above zero.`, `${at}.amount`);
  if (!paying) {
    if (!isInternal(refundType) && tenderId === null) return external;
    const message = 'Without an order, a refund must be external and name no tender.';
    throw invalid('order_required', message, `${at}.refundType`);
  }
  const tender = sourceOf(paying, line, at);
  if (!tender || !isInternal(refundType)) {
    const covered = paid || !amount.exceeds(paying.limit.left(amount.currency, tenderId));
    const authorized = paying.limit.totals(amount.currency, tenderId).authorized.isPositive();
    return covered || !authorized ? external : { ...external, state: 'awaitingCapture' };
  }
  const toItself = INTERNAL_TYPES[refundType] === tender.type;
  checkDestination(paying.order, tender, refundType, toItself, at);
  if (paid || options.staysOutside || line.settledOutside) return external;
  if (!toItself && refundType === 'storeCredit')
    return { ...external, route: 'account', toCustomer: 'storeCredit' };
  if (!toItself)
    return {
      ...external,
      route: 'account',
      toCustomer: 'points',
      conversion: inPoints(paying, amount, at),
    };
  return { ...external, route: routeBackTo(tender), accountId: tender.accountId };
}

function inPoints(
  { pointsRate: rate }: PayingOrder,
  from: Money,
  at: string,
): RefundPart['conversion'] {
  if (!rate) {
    const message = `Paying ${from.currency.code} back in points needs a rate on the order, or exactly one rate from ${from.currency.code}.`;
    throw invalid('invalid_refund_type', message, `${at}.refundType`);
  }
  const to = convert(from, rate, 'refunded');
  if (to.isZero())
    throw invalid(
      'amount_too_small',
      `${from.describe()} is too little to pay in points.`,
      `${at}.amount`,
    );
  return { rate: rate.value, from, to };
}

export function sourceOf(
  { order, limit }: PayingOrder,
  line: Line,
  at: string,
): Tender | undefined {
  const { amount, tenderId, refundType } = line;
  const tender = limit.tenders.find(({ id }) => id === tenderId);
  if (tenderId !== null && !tender) throw notFound('tender', tenderId, `${at}.tenderId`);
  if (!tender && isInternal(refundType)) {
    const message = `A ${refundType} refund needs a tenderId.`;
    throw invalid('tender_required', message, `${at}.tenderId`);
  }
  const currencies = tender
    ? [tender.amount.currency]
    : [
        order.currency,
        ...limit.tenders.filter((t) => t.captured.isPositive()).map((t) => t.amount.currency),
      ];
  if (!currencies.some((currency) => amount.isIn(currency))) {
    const message = `${amount.currency.code} is not the currency of the ${tender ? 'tender' : 'order'}.`;
    throw invalid('currency_mismatch', message, `${at}.currency`);
  }
  return tender;
}

function checkDestination(
  order: Order,
  tender: Tender,
  type: InternalType,
  toItself: boolean,
  at: string,
): void {
  const refuse = (why: string): Error => invalid('invalid_refund_type', why, `${at}.refundType`);
  if (isExternalOnly(tender)) {
    const what = tender.captured.isZero()
      ? 'A payment that is not settled'
      : `A payment by ${tender.type}`;
    throw refuse(`${what} can only have an externalRefund.`);
  }
  const toCustomer = type === 'storeCredit' || type === 'customCurrencyPaymentGroup';
  if (toItself || (toCustomer && allowsOtherAccount(order, tender))) return;
  if (toCustomer && order.customerId === null)
    throw refuse('The order has no registered customer to give store credit or points to.');
  throw refuse(`A ${tender.type} tender cannot have a ${type} refund.`);
}
