import { isOutOfTries, type Plan } from '../../core/billing/plan.ts';
import { planView } from '../../core/billing/view.ts';
import { resolveAttentionItems } from '../../db/attention/items.ts';
import { savePlan } from '../../db/billing/plans.ts';
import type { Tx } from '../../db/client/database.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';
import { publishEvent } from '../callbacks/publish-event.ts';

/** Saves a change. A plan's end reaches the merchant from here, so no way of ending is left out. */
export async function recordPlan(tx: Tx, before: Plan, after: Plan): Promise<void> {
  if (after === before) return;
  await savePlan(tx, after);
  const { merchantId, id, orderId, state } = after;
  for (const { paymentId } of before.arrears) {
    if (!after.arrears.some((charge) => charge.paymentId === paymentId))
      await resolveAttentionItems(tx, { merchantId, id: paymentId });
  }
  if (state === before.state) return;
  if (before.state === 'failed') await resolveAttentionItems(tx, after);
  if (state !== 'active') await publishPlanEvent(tx, after, state);
  if (state === 'failed' && isOutOfTries(after)) {
    const message = `${id} has stopped, since a charge failed on every try. ${after.failure?.message}`;
    await openAttentionItem(tx, {
      merchantId,
      kind: 'billingFailed',
      subjectId: id,
      orderId,
      message,
    });
  }
}

export async function publishPlanEvent(
  tx: Tx,
  plan: Plan,
  news: Exclude<Plan['state'], 'active'> | 'charge_failed',
): Promise<void> {
  await publishEvent(tx, {
    merchantId: plan.merchantId,
    purpose: 'result',
    type: `plan.${news}`,
    orderId: plan.orderId,
    subjectId: plan.id,
    data: () => ({ plan: planView(plan) }),
  });
}
