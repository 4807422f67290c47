import { describeAll } from '../../core/money/money.ts';
import { checkEdit, edited, excessOf, notCollectableAfter } from '../../core/orders/edit.ts';
import type { Order } from '../../core/orders/order.ts';
import { isPlain, type Standing } from '../../core/orders/standing.ts';
import { hasEnded } from '../../core/payments/payment.ts';
import { breakdownOfEdit } from '../../core/refunds/breakdown.ts';
import { recalculated } from '../../core/returns/repayments.ts';
import { chargedOn } from '../../core/returns/shares.ts';
import { plansOfOrder } from '../../db/billing/plans.ts';
import { openCheckoutsOf } from '../../db/checkout/checkouts.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { passOnCustomer, updateOrder } from '../../db/orders/orders.ts';
import { saveReturn } from '../../db/returns/returns.ts';
import { getSettings } from '../../db/settings/merchants.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';
import { cancelPlan } from '../billing/cancel-plan.ts';
import { requestClose } from '../checkout/close-checkout.ts';
import { requestCancel } from '../payments/cancel-payment.ts';
import { savePayment } from '../payments/save-payment.ts';
import { refundExcess } from '../refunds/refund-excess.ts';
import { reviewBalance } from './review-balance.ts';

/** Replaces a stored order, whose lock is held. Returns the id of the refund that this made, if any. */
export async function editOrder(
  tx: Tx,
  standing: Standing,
  after: Order,
  mayRefund: boolean,
): Promise<string | undefined> {
  const { order: before } = standing;
  const checkouts = await openCheckoutsOf(tx, before);
  const plans = await plansOfOrder(tx, before);
  checkEdit(standing, after, {
    hasActivePlan: plans.some(({ state }) => state === 'active'),
    hasCheckoutFunds: checkouts.some(
      ({ credits, accounts }) => credits.length + accounts.length > 0,
    ),
  });
  const amounts = excessOf(standing, after, mayRefund);
  await updateOrder(tx, edited(standing, after));
  await repriceReturns(tx, { ...standing, order: after }, before);
  if (before.customerId !== after.customerId) await passOnCustomer(tx, after);
  await flagNotCollectable(tx, standing, after);
  const isCanceled = after.state === 'canceled';
  if (isCanceled && before.state !== 'canceled') {
    await releasePayments(tx, standing);
    for (const checkout of checkouts) await requestClose(tx, checkout, 'order canceled');
    for (const plan of plans) await cancelPlan(tx, plan);
  }
  if (amounts.length === 0) {
    await reviewBalance(tx, after);
    return undefined;
  }
  return refundExcess(
    tx,
    after,
    isCanceled
      ? { amounts, reason: 'The order was canceled.' }
      : { amounts, reason: 'The order was changed.', breakdown: breakdownOfEdit(before, after) },
  );
}

async function flagNotCollectable(tx: Tx, standing: Standing, after: Order): Promise<void> {
  if (!standing.refunds.some(isPlain)) return;
  const amounts = notCollectableAfter(standing, after);
  if (amounts.length === 0) return;
  const { merchantId, id: orderId } = after;
  const message = `${describeAll(amounts)} that was added to the order is not due, because it was paid and refunded before. It counts as goodwill.`;
  // Each edit has an item of its own, since an open one does not name this amount.
  await openAttentionItem(tx, {
    merchantId,
    kind: 'notCollectable',
    subjectId: newId('edit'),
    orderId,
    message,
  });
}

/** Open returns are stored as last calculated, and their shares may have moved. */
async function repriceReturns(tx: Tx, standing: Standing, before: Order): Promise<void> {
  const charges = (order: Order): string => describeAll(Object.values(chargedOn(order)));
  if (standing.returns.length === 0 || charges(before) === charges(standing.order)) return;
  for (const stored of standing.returns) {
    const fresh = recalculated(standing, stored);
    if (fresh !== stored) await saveReturn(tx, fresh);
  }
}

/**
 * An authorization of the merchant's netted pay type is left for the processor to net. A payment that
 * holds nothing else is not touched at all.
 */
async function releasePayments(tx: Tx, { order, payments }: Standing): Promise<void> {
  const { nettingPayType } = await getSettings(tx, order.merchantId);
  for (const payment of payments.filter((it) => !hasEnded(it))) {
    const held =
      payment.state === 'authorized'
        ? payment.tenders.filter(({ state }) => state === 'authorized')
        : [];
    const netted = held.filter(
      ({ payType, processorId }) => processorId && payType === nettingPayType,
    );
    if (netted.length > 0 && netted.length === held.length) continue;
    if (netted.length > 0) await savePayment(tx, payment, { ...payment, reversal: 'skipped' });
    await requestCancel(tx, payment);
  }
}
