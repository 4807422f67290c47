import { Money } from '../money/money.ts';
import { proportion } from '../money/rates.ts';
import { type Balance, balanceOf } from '../orders/balance.ts';
import { arrivingOn, type Standing } from '../orders/standing.ts';
import { isOpen } from '../refunds/refund.ts';
import { conflict, required } from '../refusal.ts';
import { checkCorrections } from './corrections.ts';
import { recalculated } from './repayments.ts';
import type { Return, ReturnState } from './return.ts';
import { sumShares, worth } from './shares.ts';

/** The return as its refund starts. Its amounts are fixed from here on. */
export function withRefundStarted(standing: Standing, stored: Return): Return {
  const fixed = recalculated(
    standing,
    stored.state === 'PARTIAL_RETURN' ? whatArrived(standing, stored) : stored,
  );
  checkCorrections(standing, fixed);
  // Taking it off what is due would leave the customer charged for it after all.
  const { offDue } = required(fixed.repayments[0], 'repayment');
  if (offDue.exceeds(balanceOf(standing).collectable(offDue.currency, arrivingOn(standing))))
    throw conflict(
      'order_not_captured',
      'A capture is under way on the order, or an imported tender is not settled yet. Refund the return once it is.',
    );
  const pays = fixed.repayments.some(({ refund }) => refund.isPositive());
  return { ...fixed, state: pays ? 'PENDING_REFUND' : 'COMPLETE' };
}

/** Only this is refunded, with its part of the shipping and tax that a supervisor set. */
function whatArrived(standing: Standing, stored: Return): Return {
  const items = stored.items
    .filter(({ received }) => received > 0)
    .map((item) => ({ ...item, quantity: item.received }));
  const worthOf = (it: Return): Money =>
    worth(sumShares(standing.order, recalculated(standing, it).items));
  const [arrived, whole] = [worthOf({ ...stored, items }), worthOf(stored)];
  const changes = { ...stored.changes };
  for (const name of ['shipping', 'tax'] as const) {
    const set = changes[name];
    if (set && whole.exceeds(arrived))
      changes[name] = proportion(set, arrived.atLeastZero(), whole);
  }
  return { ...stored, items, changes };
}

/** A return is complete once nothing is owed or on its way for it, whatever paid it. */
export function stateAfterStart(
  { refunds }: Standing,
  balance: Balance,
  { id }: Return,
): ReturnState {
  const isOnItsWay = refunds.some((refund) => refund.id === id && refund.parts.some(isOpen));
  return isOnItsWay || balance.owedFor(id).length > 0 ? 'PENDING_REFUND' : 'COMPLETE';
}

/**
 * What a failed refund was set off against comes off what is due, for good. Otherwise the next plain
 * refund would count as paying the return, and the customer would be asked for it again.
 */
export function withSetOff(balance: Balance, stored: Return): Return {
  const amounts = balance.setOff(stored.id);
  if (amounts.length === 0) return stored;
  const repayments = stored.repayments.map((it) => {
    const amount = Money.sumIn(amounts, it.refund.currency);
    return { ...it, refund: it.refund.minus(amount), offDue: it.offDue.plus(amount) };
  });
  return { ...stored, repayments };
}
