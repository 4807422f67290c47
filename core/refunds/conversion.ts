/** A refund in an order's own currency reaches the tenders in its other currency, at the order's rate. */
import { Exact, Money } from '../money/money.ts';
import { convert, minorRate, type Rate } from '../money/rates.ts';
import { moneyOnlyOf, type Order, totalOf } from '../orders/order.ts';
import type { RefundLimit } from './limit.ts';
import type { RefundPart } from './refund.ts';

export interface Convertible {
  /** What the other currency can still give back in this way. */
  left: Money;
  /** The same, in the order's currency. */
  worth: Money;
}

/** Shipping and tax that a points order took in money have no worth in points, and are left out. */
export function convertibleOn(order: Order, rate: Rate, limit: RefundLimit): Convertible {
  const { source, target } = rate;
  const apart = Money.sumIn([moneyOnlyOf(order)], target);
  const parts = limit.parts.filter(({ amount }) => amount.isIn(target));
  const isConverted = ({ conversion }: RefundPart): boolean =>
    conversion?.from.isIn(source) ?? false;
  const sum = (some: RefundPart[]): Money =>
    Money.sumIn(
      some.map(({ amount }) => amount),
      target,
    );
  // What went back in the other currency itself counts against the part that is left out first.
  const direct = sum(parts.filter((part) => !isConverted(part)))
    .minus(apart)
    .atLeastZero();
  const paid = limit.totals(target).paid.minus(apart).minus(direct).atLeastZero();
  const left = Money.min(
    limit.left(target),
    paid.minus(sum(parts.filter(isConverted))).atLeastZero(),
  );
  const asked = Money.sumIn(
    parts.flatMap(({ conversion }) => conversion?.from ?? []),
    source,
  );
  const own = limit.totals(source);
  const shortfall = totalOf(order).minus(own.paid).plus(undone(limit, order));
  // Points that were rounded up are worth a little more than they paid for. Any more than that is
  // no rounding: the total has fallen since.
  const exact = convert(paid, rate, 'charged');
  const isRounding = exact.minus(shortfall).minor.lte(new Exact(1).div(minorRate(rate)).ceil());
  const worth = (isRounding ? Money.min(exact, shortfall) : exact).minus(asked).atLeastZero();
  return { left, worth: left.isZero() ? Money.zero(source) : worth };
}

/** A capture that was undone is in `paid`, though it paid for nothing. */
function undone(limit: RefundLimit, order: Order): Money {
  const failed = limit.parts.filter(({ undoes }) => undoes);
  return Money.sumIn(
    failed.map(({ amount }) => amount),
    order.currency,
  );
}

/** The last refund takes the remainder, so that rounding keeps nothing from the customer. */
export function converted(amount: Money, rate: Rate, { left, worth }: Convertible): Money {
  return amount.equals(worth) ? left : Money.min(left, convert(amount, rate, 'refunded'));
}
