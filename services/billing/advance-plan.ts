import {
  afterFailure,
  afterSuccess,
  afterUndo,
  endedAs,
  type Plan,
} from '../../core/billing/plan.ts';
import { hasEnded, type Payment } from '../../core/payments/payment.ts';
import type { Ref } from '../../core/ref.ts';
import { Refusal, required } from '../../core/refusal.ts';
import { lockPlan, undonePaymentsOf } from '../../db/billing/plans.ts';
import type { Tx } from '../../db/client/database.ts';
import { getOrder, orderOf } from '../../db/orders/orders.ts';
import { getPayment, paymentsOfOrder } from '../../db/payments/payments.ts';
import { loadDue } from '../orders/load-due.ts';
import { chargePlan } from './charge-plan.ts';
import { publishPlanEvent, recordPlan } from './record-plan.ts';

/** When the next charge is due; `payment` while one is being made; `over` if none will follow. */
export type PlanProgress = number | 'payment' | 'over';

const CANCELED = { code: 'payment_canceled', message: 'The payment was canceled.' };

/** Counts what became of the payments, and starts the next charge if it is due by the workflow's time. */
export async function advancePlan(tx: Tx, ref: Ref, nowMs: number): Promise<PlanProgress> {
  const before = await lockPlan(tx, ref);
  const now = new Date(nowMs);
  let plan = await withOutcome(tx, before, now);
  // These two wait for a payment in flight, which must still be for the next charge when it ends.
  if (!plan.awaiting) plan = await withOrder(tx, await withUndos(tx, plan, now));
  if (plan.nextAt && plan.nextAt <= now) plan = await withCharge(tx, plan, now);
  await recordPlan(tx, before, plan);
  return plan.awaiting ? 'payment' : (plan.nextAt?.getTime() ?? 'over');
}

async function withOutcome(tx: Tx, plan: Plan, now: Date): Promise<Plan> {
  if (!plan.awaiting) return plan;
  const payment = await getPayment(tx, {
    merchantId: plan.merchantId,
    id: required(plan.paymentIds.at(-1), 'payment'),
  });
  if (!hasEnded(payment)) return plan;
  // One that is undone already is counted and then recounted, as if we had looked in between.
  const isUndone = payment.failure?.code.startsWith('result_');
  if (payment.state !== 'captured' && !isUndone) {
    const customerPresent = !payment.options.subsequent;
    return reported(tx, afterFailure(plan, now, payment.failure ?? CANCELED, customerPresent));
  }
  const first = plan.first ?? referenceOf(payment, plan);
  return afterSuccess({ ...plan, first }, now, payment.resultRequired ? payment.id : undefined);
}

/** Null if the plan's source was changed while the payment was being made. */
function referenceOf({ tenders, amount }: Payment, plan: Plan): Plan['first'] {
  const tender = tenders.find(({ sourceId }) => sourceId === plan.sourceId);
  return tender?.reference ? { firstReference: tender.reference, firstAmount: amount } : null;
}

async function withUndos(tx: Tx, before: Plan, now: Date): Promise<Plan> {
  let plan = before;
  for (const { id, failure } of await undonePaymentsOf(tx, before))
    plan = await reported(tx, afterUndo(plan, now, id, required(failure, 'failure')));
  return plan;
}

/** Ends a plan whose order is canceled, or has nothing left for its instalments to pay. */
async function withOrder(tx: Tx, plan: Plan): Promise<Plan> {
  if (plan.state !== 'active') return plan;
  const order = await getOrder(tx, orderOf(plan));
  if (order.state === 'canceled') return endedAs(plan, 'canceled');
  const isPaidOff =
    plan.kind === 'instalments' &&
    plan.arrears.length === 0 &&
    (await loadDue(tx, order))(order.currency).isZero() &&
    (await paymentsOfOrder(tx, order)).every(hasEnded);
  return isPaidOff ? endedAs(plan, 'completed') : plan;
}

async function withCharge(tx: Tx, plan: Plan, now: Date): Promise<Plan> {
  try {
    return await withOutcome(tx, await chargePlan(tx, plan, now), now);
  } catch (error) {
    // The source may have been detached. That is a failed try like any other.
    if (!(error instanceof Refusal)) throw error;
    return reported(tx, afterFailure(plan, now, { code: error.code, message: error.message }));
  }
}

async function reported(tx: Tx, plan: Plan): Promise<Plan> {
  await publishPlanEvent(tx, plan, 'charge_failed');
  return plan;
}
