import { hasEnded } from '../core/payment.ts';
import { afterFailure, afterSuccess, type Plan } from '../core/plan.ts';
import type { Ref } from '../core/processes.ts';
import { Refusal, required } from '../core/refusal.ts';
import { openAttentionItem } from '../db/attention.ts';
import type { Tx } from '../db/database.ts';
import { getPayment } from '../db/payments.ts';
import { chargePlan, lockPlan, savePlan, stopPlan } from '../db/plans.ts';
import type { Context } from './context.ts';

/** When the next charge is due; `payment` while one is being made; `over` if none will follow. */
export type PlanProgress = number | 'payment' | 'over';

export async function advancePlan(
  { database }: Context,
  ref: Ref,
  nowMs: number,
): Promise<PlanProgress> {
  return database.transaction(async (tx) => {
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
  });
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

export async function cancelPlan({ database }: Context, ref: Ref): Promise<void> {
  await database.transaction((tx) => stopPlan(tx, ref));
}
