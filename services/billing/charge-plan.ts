import { afterSuccess, endedAs, type Plan } from '../../core/billing/plan.ts';
import { Money } from '../../core/money/money.ts';
import { type Order, totalOf } from '../../core/orders/order.ts';
import { hasEnded } from '../../core/payments/payment.ts';
import { DAY_MS, later } from '../../core/time.ts';
import type { Tx } from '../../db/client/database.ts';
import { getOrder, insertOrder, lockOrder, orderOf } from '../../db/orders/orders.ts';
import { paymentsOfOrder } from '../../db/payments/payments.ts';
import { loadDue } from '../orders/load-due.ts';
import { createPayment } from '../payments/create-payment.ts';

/** Starts the payment for the charge that is due. Throws a refusal if the source or order forbids it. */
export async function chargePlan(tx: Tx, plan: Plan, now: Date = tx.now): Promise<Plan> {
  const first = await getOrder(tx, orderOf(plan));
  if (first.state === 'canceled') return endedAs(plan, 'canceled');
  const order =
    plan.kind === 'membership' && plan.paid > 0 ? await renewal(tx, plan, first) : first;
  const due = (await loadDue(tx, order))(order.currency);
  const instalment = plan.amounts[plan.paid] ?? totalOf(order);
  // A payment in flight may yet fail, so it neither stands for this charge nor lessens it.
  const unsure = instalment.exceeds(due) && !(await paymentsOfOrder(tx, order)).every(hasEnded);
  if (plan.paid > 0 && (unsure || order.hold)) return { ...plan, nextAt: later(now, DAY_MS) };
  // It has been paid in some other way.
  if (due.isZero()) return afterSuccess(plan);
  const requested = Money.min(due, instalment);
  const cause = plan.kind === 'membership' ? 'membership' : 'billing';
  const paymentId = await createPayment(tx, order, {
    capture: 'automatic',
    partial: true,
    offers: [{ sourceId: plan.sourceId, requested: () => requested, at: 'sourceId' }],
    metadata: {},
    options: { planId: plan.id, subsequent: plan.first ? { ...plan.first, cause } : undefined },
  });
  return { ...plan, paymentIds: [...plan.paymentIds, paymentId], awaiting: true, nextAt: null };
}

/** A copy of the membership's first order as that is now, so that changing it changes the price. */
async function renewal(tx: Tx, plan: Plan, first: Order): Promise<Order> {
  const order = {
    ...first,
    id: `${plan.id}-${plan.paid + 1}`,
    state: 'submitted',
    submittedAt: tx.now,
    createdAt: tx.now,
  } as const;
  await insertOrder(tx, order);
  return lockOrder(tx, order);
}
