import { afterSuccess, nextTryAt, type Plan } from '../../core/billing/plan.ts';
import { renewalOf } from '../../core/billing/renewal.ts';
import { Money } from '../../core/money/money.ts';
import { type Order, totalOf } from '../../core/orders/order.ts';
import { hasEnded } from '../../core/payments/payment.ts';
import { withoutTimes } from '../../core/recovery/lineage.ts';
import type { Tx } from '../../db/client/database.ts';
import { digestOf, idInLineage } from '../../db/ids.ts';
import { getOrder, insertOrder, lockOrder, orderOf } from '../../db/orders/orders.ts';
import { getPayment, paymentsOfOrder } from '../../db/payments/payments.ts';
import { loadDue } from '../orders/load-due.ts';
import { createPayment } from '../payments/create-payment.ts';

/**
 * Starts the payment for the charge that is due. Throws a refusal if the source or order forbids it.
 * `customer` is given if they are there, with where their bank is to send them back to.
 */
export async function chargePlan(
  tx: Tx,
  plan: Plan,
  now: Date,
  customer?: { returnUrl: string | undefined },
): Promise<Plan> {
  const { order, amount } = await nextCharge(tx, plan);
  const due = (await loadDue(tx, order))(order.currency);
  // A payment in flight may yet fail, so it neither stands for this charge nor lessens it.
  const unsure = amount.exceeds(due) && !(await paymentsOfOrder(tx, order)).every(hasEnded);
  if (!customer && (unsure || order.hold)) return { ...plan, nextAt: nextTryAt(now) };
  // It is free, or has been paid in some other way.
  if (due.isZero()) return afterSuccess(plan, now);
  const requested = Money.min(due, amount);
  const cause = plan.kind === 'membership' ? 'membership' : 'billing';
  // So that a charge which a restore has made us forget is known when it is made again.
  const charge = digestOf([withoutTimes(plan.id), plan.paid]);
  const paymentId = await createPayment(tx, order, {
    id: idInLineage('pay', charge, plan.paymentIds.length),
    capture: 'automatic',
    partial: true,
    offers: [{ sourceId: plan.sourceId, requested: () => requested, at: 'sourceId' }],
    metadata: {},
    options: {
      planId: plan.id,
      returnUrl: customer?.returnUrl,
      subsequent: customer ? undefined : { ...plan.first, cause },
    },
  });
  return { ...plan, paymentIds: [...plan.paymentIds, paymentId], awaiting: true, nextAt: null };
}

/** The order to pay, locked, and the most to take. */
async function nextCharge(tx: Tx, plan: Plan): Promise<{ order: Order; amount: Money }> {
  const [unpaid] = plan.arrears;
  if (unpaid) {
    const undone = await getPayment(tx, { merchantId: plan.merchantId, id: unpaid.paymentId });
    const order = await lockOrder(tx, orderOf(undone));
    return { order, amount: plan.kind === 'instalments' ? undone.amount : totalOf(order) };
  }
  const first = await getOrder(tx, orderOf(plan));
  if (plan.kind === 'instalments' || plan.paid === 0)
    return { order: first, amount: plan.amounts[plan.paid] ?? totalOf(first) };
  // After a failed try the renewal is there already, and stays as it is.
  const renewal = renewalOf(plan, first, tx.now);
  await insertOrder(tx, renewal);
  const order = await lockOrder(tx, renewal);
  return { order, amount: totalOf(order) };
}
