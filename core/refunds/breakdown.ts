/** How much of a refund is goods, shipping and tax. */

import { allocate } from '../money/allocate.ts';
import { Money } from '../money/money.ts';
import { balanceOf } from '../orders/balance.ts';
import type { Order } from '../orders/order.ts';
import { isPlain, type Standing } from '../orders/standing.ts';
import { required } from '../refusal.ts';
import type { Return, Shares } from '../returns/return.ts';
import { chargedOn, correctedShares, sharesNotRefunded } from '../returns/shares.ts';
import { amountAskedFor, type Breakdown, type Refund, usesLimit } from './refund.ts';

const NAMES = ['goods', 'shipping', 'tax'] as const;

function breakdownBy(each: (name: keyof Breakdown, index: number) => Money): Breakdown {
  return { goods: each('goods', 0), shipping: each('shipping', 1), tax: each('tax', 2) };
}

function ofShares({ goods, discount, shipping, tax }: Shares): Breakdown {
  // A discount that is larger than the goods has paid for shipping.
  const net = goods.minus(discount);
  return {
    goods: net.atLeastZero(),
    shipping: shipping.minus(net.negated().atLeastZero()).atLeastZero(),
    tax,
  };
}

/** The amount, in these proportions. With none, it is all goods. */
export function scaledTo(amount: Money, proportions: Breakdown): Breakdown {
  const weights = NAMES.map((name) => proportions[name].minor);
  const amounts = allocate(amount, weights.some((weight) => weight.gt(0)) ? weights : [1, 0, 0]);
  return breakdownBy((_, index) => required(amounts[index], 'share'));
}

/** What an edit has taken off the order. */
export function breakdownOfEdit(before: Order, after: Order): Breakdown {
  const [was, is] = [ofShares(chargedOn(before)), ofShares(chargedOn(after))];
  return breakdownBy((name) => was[name].minus(is[name]).atLeastZero());
}

/**
 * A return's refund is made of what came back, and so is a plain refund that pays for it after all.
 * Anything else is made of what the customer still has, and an undone payment of the whole order.
 */
export function breakdownFor(standing: Standing, refund: Refund): Breakdown {
  const { order, returns } = standing;
  const amount = amountAskedFor(refund);
  if (order.secondary && !order.rate && !amount.isIn(order.currency))
    return { goods: Money.zero(amount.currency), ...order.secondary };
  if (refund.kind === 'undo') return ofShares(chargedOn(order));
  const { owedFor } = balanceOf(standing);
  const paidFor = returns.find(
    ({ id }) => id === refund.id || (isPlain(refund) && owedFor(id).length > 0),
  );
  return (
    remainderOf(standing, amount) ??
    (paidFor ? ofReturn(order, paidFor) : ofShares(sharesNotRefunded(order, returns)))
  );
}

function ofReturn(order: Order, stored: Return): Breakdown {
  const shares = correctedShares(order, stored);
  const { other = Money.zero(order.currency), fee = Money.zero(order.currency) } = stored.changes;
  return ofShares({
    ...shares,
    goods: shares.goods.plus(other),
    discount: shares.discount.plus(fee),
  });
}

/** The refund that gives back the last of the order takes the remainder, so that rounding leaves no cent of tax behind. */
function remainderOf({ order, refunds }: Standing, amount: Money): Breakdown | undefined {
  const earlier = refunds
    .filter(
      ({ kind, purpose }) =>
        kind !== 'undo' && (purpose !== 'excess' || order.state === 'canceled'),
    )
    .flatMap((it) =>
      it.breakdown ? scaledTo(amountAskedFor(it, it.parts.filter(usesLimit)), it.breakdown) : [],
    );
  const charged = ofShares(chargedOn(order));
  const left = breakdownBy((name) =>
    charged[name].minus(
      Money.sumIn(
        earlier.map((it) => it[name]),
        order.currency,
      ),
    ),
  );
  const amounts = Object.values(left);
  return !amounts.some((it) => it.isNegative()) && Money.sum(amounts, order.currency).equals(amount)
    ? left
    : undefined;
}
