/** What a return pays back, given what the customer has had back in other ways. */

import type { Currency } from '../money/currency.ts';
import { Money } from '../money/money.ts';
import { proportion } from '../money/rates.ts';
import { type Order, totalOf } from '../orders/order.ts';
import { type RefundLimit, sumOfParts } from '../refunds/limit.ts';
import { type Refund, type RefundKind, usesLimit } from '../refunds/refund.ts';
import {
  type Changes,
  hasStarted,
  type Repayment,
  type Return,
  type ReturnItem,
} from './return.ts';
import { sumShares, worth } from './shares.ts';

/** All that has happened on an order. */
export interface Standing {
  order: Order;
  limit: RefundLimit;
  refunds: readonly Refund[];
  returns: readonly Return[];
}

/** Money that went back without goods coming back, and so is charged to the returns. */
const GOODWILL: readonly RefundKind[] = ['appeasement', 'refund', 'imported'];

function givenBack(
  refunds: readonly Refund[],
  kinds: readonly RefundKind[],
  currency: Currency,
): Money {
  const parts = refunds
    .filter(({ kind }) => kinds.includes(kind))
    .flatMap((refund) => refund.parts);
  return sumOfParts(parts.filter(usesLimit), currency);
}

function started(returns: readonly Return[], name: keyof Repayment, currency: Currency): Money {
  const amounts = returns
    .filter(hasStarted)
    .flatMap(({ repayments }) => repayments.map((repayment) => ({ amount: repayment[name] })));
  return sumOfParts(amounts, currency);
}

/**
 * Below zero if returns were charged for appeasements or refunds that have since failed or been
 * withdrawn.
 */
export function uncharged(
  { refunds, returns }: Pick<Standing, 'refunds' | 'returns'>,
  currency: Currency,
): Money {
  return givenBack(refunds, GOODWILL, currency).minus(started(returns, 'adjustment', currency));
}

function amountAfter(order: Order, items: readonly ReturnItem[], changes: Changes): Money {
  const zero = Money.zero(order.currency);
  const shares = sumShares(order, items);
  const { shipping = shares.shipping, tax = shares.tax, other = zero, fee = zero } = changes;
  return worth({ ...shares, shipping, tax })
    .plus(other)
    .minus(fee)
    .atLeastZero();
}

export function repaymentsFor(
  standing: Standing,
  items: readonly ReturnItem[],
  changes: Changes,
): Repayment[] {
  const { order, limit, refunds, returns } = standing;
  const value = worth(sumShares(order, items)).atLeastZero();
  const amount = amountAfter(order, items, changes);
  const refunding = returns.filter(hasStarted).flatMap((other) => other.items);
  const notStarted = totalOf(order).minus(worth(sumShares(order, refunding)));
  const partOf = (whole: Money, part: Money): Money =>
    notStarted.exceeds(part) ? proportion(whole, part, notStarted) : whole;
  const other = limit.tenders.find(
    ({ captured }) => captured.isPositive() && !captured.isIn(order.currency),
  );

  return [order.currency, ...(other ? [other.amount.currency] : [])].map((currency) => {
    // An order paid in two currencies gives back the same fraction of each.
    const kept = limit.totals(currency).paid.minus(givenBack(refunds, ['undo'], currency));
    const unreturned = kept.minus(started(returns, 'share', currency)).atLeastZero();
    const [share, gross] = other
      ? [partOf(unreturned, value), partOf(unreturned, amount)]
      : [value, amount];
    const adjustment = Money.min(gross, partOf(uncharged(standing, currency).atLeastZero(), value));
    return { share, adjustment, refund: gross.minus(adjustment) };
  });
}

/** A refund stays between zero and what is left. */
export function withinLimit(repayments: readonly Repayment[], limit: RefundLimit): Repayment[] {
  return repayments.map((repayment) => ({
    ...repayment,
    refund: Money.min(repayment.refund, limit.left(repayment.refund.currency)),
  }));
}

/** What has yet to be reserved, in each currency, after a part failed or was canceled. */
export function outstanding({ repayments }: Return, refund: Refund | undefined): Money[] {
  const counted = refund?.parts.filter(usesLimit) ?? [];
  return repayments
    .map(({ refund: due }) => due.minus(sumOfParts(counted, due.currency)))
    .filter((rest) => rest.isPositive());
}

/** With the order's appeasements and refunds as they are now, unless its own refund has started. */
export function recalculated(standing: Standing, stored: Return): Return {
  if (hasStarted(stored) || stored.state === 'CANCELED') return stored;
  return {
    ...stored,
    repayments: withinLimit(repaymentsFor(standing, stored.items, stored.changes), standing.limit),
  };
}
