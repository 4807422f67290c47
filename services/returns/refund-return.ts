import { Money } from '../../core/money/money.ts';
import { proportion } from '../../core/money/rates.ts';
import { hasEnded } from '../../core/payments/payment.ts';
import type { RefundLimit, Totals } from '../../core/refunds/limit.ts';
import { planRefund } from '../../core/refunds/plan.ts';
import {
  partInState,
  type Refund,
  type RefundPart,
  waitsForOthers,
} from '../../core/refunds/refund.ts';
import { conflict } from '../../core/refusal.ts';
import { outstanding, repaymentsFor, withinLimit } from '../../core/returns/repayments.ts';
import { hasStarted, type Return } from '../../core/returns/return.ts';
import { priceItems, sumShares, worth } from '../../core/returns/shares.ts';
import type { Tx } from '../../db/client/database.ts';
import { getOrder, orderOf } from '../../db/orders/orders.ts';
import { paymentsOfOrder } from '../../db/payments/payments.ts';
import { findRefund, loadLimit } from '../../db/refunds/refunds.ts';
import { loadStanding, saveReturn } from '../../db/returns/returns.ts';
import { addParts, newPart, openRefund } from '../refunds/open-refund.ts';
import { changeParts } from '../refunds/save-parts.ts';
import { followReturn } from './follow-refund.ts';

/** We pay; or the merchant's own system is to pay; or it has paid. */
export type RefundMode = 'pay' | 'payOutside' | 'paidOutside';

/** Starts a return's refund, or takes up again what failed. The order's lock must be held. */
export async function refundReturn(tx: Tx, stored: Return, mode: RefundMode): Promise<void> {
  if (stored.state === 'CANCELED') throw conflict('return_locked', 'The return is CANCELED.');
  let fixed = hasStarted(stored) ? stored : await fix(tx, stored);
  await saveReturn(tx, fixed);

  let refund = await findRefund(tx, fixed);
  const changed = (refund?.parts ?? []).flatMap((part) => {
    if (part.state === 'failed') return partInState(part, 'canceled');
    return mode === 'paidOutside' && waitsForOthers(part) ? partInState(part, 'confirmed') : [];
  });
  if (refund && changed.length > 0)
    refund = await changeParts(tx, refund, changed, 'return refunded');

  const limit = await loadLimit(tx, orderOf(fixed));
  if (refund) {
    fixed = lessWhatWentBack(fixed, refund, limit);
    await saveReturn(tx, fixed);
    await followReturn(tx, refund);
  }
  const parts = outstanding(fixed, refund)
    .flatMap((amount) => planRefund(limit, { amount }))
    .map((planned): RefundPart => {
      if (mode === 'pay') return newPart(planned);
      const state = mode === 'paidOutside' ? 'confirmed' : 'pending';
      return newPart({ ...planned, route: 'external', accountId: null, state });
    });
  if (parts.length === 0) return;
  const { merchantId, id, orderId } = fixed;
  if (refund) await followReturn(tx, await addParts(tx, refund, parts));
  else await openRefund(tx, { merchantId, id, orderId, kind: 'return', reason: null }, parts);
}

export async function isFullyReserved(tx: Tx, stored: Return): Promise<boolean> {
  const refund = await findRefund(tx, stored);
  return refund !== undefined && outstanding(stored, refund).length === 0;
}

/**
 * While a part lay failed, its money may have gone back as an appeasement or a plain refund. That
 * much is no longer owed.
 */
function lessWhatWentBack(stored: Return, refund: Refund, limit: RefundLimit): Return {
  const repayments = stored.repayments.map((repayment) => {
    const { currency } = repayment.refund;
    const gone = Money.sum(
      outstanding(stored, refund).filter((rest) => rest.isIn(currency)),
      currency,
    )
      .minus(limit.left(currency))
      .atLeastZero();
    return {
      ...repayment,
      refund: repayment.refund.minus(gone),
      adjustment: repayment.adjustment.plus(gone),
    };
  });
  return { ...stored, repayments };
}

/** Fixes the amounts. Of a return that has partly arrived, only that part is refunded. */
async function fix(tx: Tx, stored: Return): Promise<Return> {
  const standing = await loadStanding(tx, await getOrder(tx, orderOf(stored)));
  const { order, limit, returns } = standing;
  let { items, changes } = stored;
  if (stored.state === 'PARTIAL_RETURN') {
    const arrived = items.filter(({ received }) => received > 0);
    const asked = arrived.map(({ lineId, received, reason }) => ({
      lineId,
      quantity: received,
      reason,
      at: '',
    }));
    const priced = priceItems(
      order,
      returns.filter(({ id }) => id !== stored.id),
      asked,
    );
    items = priced.map((item, index) => ({
      ...item,
      received: item.quantity,
      disposition: arrived[index]?.disposition ?? null,
    }));
  }
  const [arrivedValue, wholeValue] = [
    worth(sumShares(order, items)),
    worth(sumShares(order, stored.items)),
  ];
  for (const name of ['shipping', 'tax'] as const) {
    const set = changes[name];
    if (set && wholeValue.exceeds(arrivedValue))
      changes = { ...changes, [name]: proportion(set, arrivedValue, wholeValue) };
  }
  const owed = repaymentsFor(standing, items, changes);
  const paying = (await paymentsOfOrder(tx, order)).some((payment) => !hasEnded(payment));
  const mayBePaid = ({ paid, authorized }: Totals): boolean =>
    paying || paid.isZero() || authorized.isPositive();
  // Cutting the refund down to what is captured would cheat the customer of what is captured later.
  if (
    owed.some(
      ({ refund }) =>
        refund.exceeds(limit.left(refund.currency)) && mayBePaid(limit.totals(refund.currency)),
    )
  ) {
    throw conflict(
      'order_not_captured',
      'The order is not paid yet. Capture its payment, or cancel the return.',
    );
  }
  const repayments = withinLimit(owed, limit);
  return {
    ...stored,
    items,
    changes,
    repayments,
    state: repayments.some(({ refund }) => refund.isPositive()) ? 'PENDING_REFUND' : 'COMPLETE',
  };
}
