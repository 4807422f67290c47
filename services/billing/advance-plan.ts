import { afterFailure, afterSuccess, type Plan } from '../../core/billing/plan.ts';
import { hasEnded } from '../../core/payments/payment.ts';
import type { Ref } from '../../core/ref.ts';
import { Refusal, required } from '../../core/refusal.ts';
import { lockPlan, savePlan } from '../../db/billing/plans.ts';
import type { Tx } from '../../db/client/database.ts';
import { getPayment } from '../../db/payments/payments.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';
import { chargePlan } from './charge-plan.ts';

/** When the next charge is due; `payment` while one is being made; `over` if none will follow. */
export type PlanProgress = number | 'payment' | 'over';

/** Counts the last payment's outcome, and starts the next charge if it is due by the workflow's time. */
export async function advancePlan(tx: Tx, ref: Ref, nowMs: number): Promise<PlanProgress> {
  const before = await lockPlan(tx, ref);
  const now = new Date(nowMs);
  let plan = await withOutcome(tx, before, now);
  if (plan.nextAt && plan.nextAt <= now) {
    const due = plan;
    // The source may have been detached, or the order closed. That is a failed try like any other.
    plan = await chargePlan(tx, due, now).then(
      (charged) => withOutcome(tx, charged, now),
      (error: unknown) =>
        error instanceof Refusal ? afterFailure(due, now) : Promise.reject(error),
    );
  }
  if (plan !== before) await savePlan(tx, plan);
  if (plan.state === 'failed' && before.state !== 'failed' && plan.paid > 0) {
    const message = `Charge ${plan.paid + 1} of ${plan.id} failed ${plan.failures} times, and the plan has stopped.`;
    await openAttentionItem(tx, {
      merchantId: ref.merchantId,
      kind: 'billingFailed',
      subjectId: plan.id,
      orderId: plan.orderId,
      message,
    });
  }
  return plan.awaiting ? 'payment' : (plan.nextAt?.getTime() ?? 'over');
}

async function withOutcome(tx: Tx, plan: Plan, now: Date): Promise<Plan> {
  if (!plan.awaiting) return plan;
  const payment = await getPayment(tx, {
    merchantId: plan.merchantId,
    id: required(plan.paymentIds.at(-1), 'payment'),
  });
  if (!hasEnded(payment)) return plan;
  if (payment.state !== 'captured') return afterFailure(plan, now);
  const first = {
    firstReference: required(payment.tenders[0]?.reference, 'reference'),
    firstAmount: payment.amount,
  };
  return afterSuccess({ ...plan, first: plan.first ?? first });
}
