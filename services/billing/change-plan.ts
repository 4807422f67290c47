import { changed, type PlanChange } from '../../core/billing/change.ts';
import type { Plan } from '../../core/billing/plan.ts';
import { pricingOf, renewalIdOf } from '../../core/billing/renewal.ts';
import {
  checkCostsSomething,
  checkCurrency,
  checkNotCanceled,
  checkSource,
} from '../../core/billing/rules.ts';
import { Money } from '../../core/money/money.ts';
import type { Order } from '../../core/orders/order.ts';
import type { Ref } from '../../core/ref.ts';
import { conflict } from '../../core/refusal.ts';
import { run } from '../../core/workflows/messages.ts';
import { lockPlan, plansOfOrder } from '../../db/billing/plans.ts';
import type { Tx } from '../../db/client/database.ts';
import { findLockedOrder, getOrder, orderOf, updateOrder } from '../../db/orders/orders.ts';
import { tendersOfOrder } from '../../db/payments/tenders.ts';
import { returnsOfOrder } from '../../db/returns/returns.ts';
import { getSource } from '../../db/sources/sources.ts';
import { checkGuestMaySpend } from '../payments/check-guest-may-spend.ts';
import { recordPlan } from './record-plan.ts';

/** The price is text until the order's currency is known. */
export type PlanChangeInput = Omit<PlanChange, 'price'> & { price?: string | null };

/** Makes no charge: the workflow does, when the next one is due. */
export async function changePlan(tx: Tx, ref: Ref, input: PlanChangeInput): Promise<void> {
  const before = await lockPlan(tx, ref);
  const order = await getOrder(tx, orderOf(before));
  const price =
    typeof input.price === 'string'
      ? Money.parsePositive(input.price, order.currency, 'price')
      : input.price;
  const plan = changed(before, { ...input, price }, tx.now);
  checkCurrency(plan, order);
  const revives = plan.state !== before.state;
  if (revives) await checkRevival(tx, order);
  if (revives || plan.sourceId !== before.sourceId) {
    const { merchantId } = ref;
    // Where the order names no customer, the plan is theirs whose source it has.
    const { customerId } = order.customerId
      ? order
      : await getSource(tx, { merchantId, id: before.sourceId });
    const source = await getSource(tx, { merchantId, id: plan.sourceId }, 'sourceId');
    checkSource(source, customerId);
    if (customerId === null) await checkGuestMaySpend(tx, order, source.customerId, 'sourceId');
  }
  if (price !== undefined || input.repeatDiscount !== undefined) {
    checkCostsSomething(plan, order);
    await repriceUnpaidRenewal(tx, plan, order);
  }
  await recordPlan(tx, before, plan);
  // A failed plan's workflow has closed.
  if (plan.state === 'active') await tx.enqueue(run('plan', plan, 'changed'));
}

async function checkRevival(tx: Tx, order: Order): Promise<void> {
  checkNotCanceled(order);
  const other = (await plansOfOrder(tx, order)).find(({ state }) => state === 'active');
  if (other) throw conflict('order_has_plan', `The order has another active plan, ${other.id}.`);
}

/** A failed try leaves its order behind, and the next try would charge that at the old price. */
async function repriceUnpaidRenewal(tx: Tx, plan: Plan, first: Order): Promise<void> {
  const renewal = await findLockedOrder(tx, { merchantId: plan.merchantId, id: renewalIdOf(plan) });
  if (renewal?.currency.code !== first.currency.code) return;
  const isUntouched =
    (await tendersOfOrder(tx, renewal)).every(({ state }) =>
      ['declined', 'released', 'unused'].includes(state),
    ) && (await returnsOfOrder(tx, renewal)).length === 0;
  if (isUntouched) await updateOrder(tx, { ...renewal, ...pricingOf(plan, first) });
}
