/** What a return gives beyond what the shop owes for goods that it has back. */

import { Money } from '../money/money.ts';
import type { Standing } from '../orders/standing.ts';
import { recalculated } from './repayments.ts';
import type { Return } from './return.ts';
import { correctedShares, sumShares, worth } from './shares.ts';
import { withRefundStarted } from './start.ts';

/**
 * Shipping that is withheld does not make up for an `otherRefund`: the refund of a part of the return
 * would pay all of the one, and withhold only some of the other.
 */
export function givenByCorrections(standing: Standing, stored: Return): Money[] {
  const { order } = standing;
  const zero = Money.zero(order.currency);
  const own = sumShares(order, recalculated(standing, stored).items);
  const { shipping = zero, tax = zero, other = zero, fee = zero } = stored.changes;
  const beyond = [shipping.minus(own.shipping), tax.minus(own.tax), other.minus(fee)];
  return Money.sumsOf(beyond.filter((amount) => amount.isPositive()));
}

/** What it would pay back or take off what is due, without what its corrections have been counted for. */
export function givenInAdvance(standing: Standing, stored: Return): Money[] {
  const { repayments } = withRefundStarted(standing, stored);
  const corrections = givenByCorrections(standing, stored);
  return repayments
    .map(({ refund, offDue }) =>
      refund.plus(offDue).minus(Money.sumIn(corrections, refund.currency)),
    )
    .filter((amount) => amount.isPositive());
}

/**
 * Whether refunding only what has arrived would free the rest of the goods from a correction that
 * withholds something, so that another return could pay it after all.
 */
export function wouldEscapeCorrections(standing: Standing, stored: Return): boolean {
  if (stored.state !== 'PARTIAL_RETURN') return false;
  const { order } = standing;
  const own = sumShares(order, recalculated(standing, stored).items);
  const {
    shipping = own.shipping,
    tax = own.tax,
    fee,
    other = Money.zero(order.currency),
  } = stored.changes;
  const arrived = worth(correctedShares(order, withRefundStarted(standing, stored))).plus(other);
  return own.shipping.exceeds(shipping) || own.tax.exceeds(tax) || Boolean(fee?.exceeds(arrived));
}
