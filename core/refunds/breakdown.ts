/** How much of a refund is goods, shipping and tax. */

import { allocate, fill } from '../money/allocate.ts';
import { Money } from '../money/money.ts';
import { balanceOf } from '../orders/balance.ts';
import { type Order, totalOf } from '../orders/order.ts';
import { scalesOf } from '../orders/scale.ts';
import { isPlain, ofStartedReturns, paidOn, type Standing } from '../orders/standing.ts';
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

/** What edits have taken off the order after it was paid, with this one. */
export function removedBy(standing: Standing, after: Order): Breakdown | null {
  const { order: before } = standing;
  const [scale] = scalesOf(before, []);
  const paid = scale.amount(scale.worth(paidOn(standing)), before.currency);
  const offDue = Money.sumIn(ofStartedReturns(standing, 'offDue'), before.currency);
  const amount = Money.min(paid.plus(offDue), totalOf(before)).minus(totalOf(after));
  if (!amount.isPositive()) return before.removed;
  return added(scaledTo(amount, breakdownOfEdit(before, after)), before.removed);
}

function added(one: Breakdown, other: Breakdown | null): Breakdown {
  return other ? breakdownBy((name) => one[name].plus(other[name])) : one;
}

/**
 * A return's refund is made of what came back, and a plain refund that pays a debt of what that is for.
 * Anything else is made of what the customer still has, and an undone payment of the whole order.
 */
export function breakdownFor(standing: Standing, refund: Refund): Breakdown {
  const { order } = standing;
  const amount = amountAskedFor(refund);
  if (order.secondary && !order.rate && !amount.isIn(order.currency))
    return { goods: Money.zero(amount.currency), ...order.secondary };
  if (refund.kind === 'undo') return ofShares(chargedOn(order));
  return withinCharged(standing, {
    ...refund,
    breakdown: refund.breakdown ?? proportionsFor(standing, refund),
  });
}

function proportionsFor(standing: Standing, refund: Refund): Breakdown {
  const { order, returns } = standing;
  const own = returns.find(({ id }) => id === refund.id);
  if (own) return ofReturn(order, own);
  const kept = ofShares(sharesNotRefunded(order, returns));
  if (!isPlain(refund) || order.state === 'canceled') return kept;
  const [amount, { owed, owedFor }] = [amountAskedFor(refund), balanceOf(standing)];
  const debt = Money.min(amount, owed(amount.currency));
  const unpaid = returns.find(({ id }) => owedFor(id).length > 0);
  return added(
    scaledTo(debt, unpaid ? ofReturn(order, unpaid) : (order.removed ?? kept)),
    scaledTo(amount.minus(debt), kept),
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

/**
 * No more of anything goes back than was charged and the other refunds have left. What does not fit goes
 * where there is room, so the refund that gives back the last of an order takes the remainder of each.
 */
function withinCharged(
  { order, refunds }: Standing,
  refund: Refund & { breakdown: Breakdown },
): Breakdown {
  const amount = amountAskedFor(refund);
  const wanted = scaledTo(amount, refund.breakdown);
  const [scale] = scalesOf(order, []);
  if (!scale.currencies.some((it) => amount.isIn(it))) return wanted;
  const others = refunds.flatMap((it) =>
    it.breakdown && it.id !== refund.id && it.kind !== 'undo'
      ? scaledTo(amountAskedFor(it, it.parts.filter(usesLimit)), it.breakdown)
      : [],
  );
  const charged = added(ofShares(chargedOn(order)), order.removed);
  const room = breakdownBy((name) => {
    const left = charged[name].minor.minus(scale.worth(others.map((it) => it[name])));
    return scale.amount(left, amount.currency).atLeastZero();
  });
  const fitting = breakdownBy((name) => Money.min(wanted[name], room[name]));
  const rest = amount.minus(Money.sum(Object.values(fitting), amount.currency));
  const more = fill(rest, NAMES, (name) => room[name].minus(fitting[name]));
  const { shipping, tax } = breakdownBy((name, index) =>
    fitting[name].plus(required(more[index], 'share').amount),
  );
  return { goods: amount.minus(shipping).minus(tax), shipping, tax };
}
