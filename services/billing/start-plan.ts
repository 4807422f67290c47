import type { Plan } from '../../core/billing/plan.ts';
import { checkCostsSomething, checkNotCanceled, checkSource } from '../../core/billing/rules.ts';
import { allocate } from '../../core/money/allocate.ts';
import { isPoints } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import { totalOf } from '../../core/orders/order.ts';
import { conflict, invalid, required } from '../../core/refusal.ts';
import { start } from '../../core/workflows/messages.ts';
import { plansOfOrder, savePlan } from '../../db/billing/plans.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockOrder } from '../../db/orders/orders.ts';
import { getSettings } from '../../db/settings/merchants.ts';
import { getSource } from '../../db/sources/sources.ts';
import { loadDue } from '../orders/load-due.ts';
import { checkGuestMaySpend } from '../payments/check-guest-may-spend.ts';
import { chargePlan } from './charge-plan.ts';

export interface PlanInput
  extends Pick<Plan, 'kind' | 'orderId' | 'sourceId' | 'interval' | 'every' | 'count'> {
  /** Text until the order's currency is known. */
  price?: string | null;
  repeatDiscount?: boolean;
  timeZone?: string;
  returnUrl?: string;
}

/** The first charge is made now, while the customer is there, unless the first period is free. */
export async function startPlan(
  tx: Tx,
  merchantId: string,
  { returnUrl, ...input }: PlanInput,
): Promise<string> {
  const order = await lockOrder(tx, { merchantId, id: input.orderId }, 'orderId');
  const source = await getSource(tx, { merchantId, id: input.sourceId }, 'sourceId');
  checkSource(source, order.customerId);
  await checkGuestMaySpend(tx, order, source.customerId, 'sourceId');
  checkNotCanceled(order);
  if (isPoints(order.currency))
    throw invalid('currency_mismatch', 'A plan needs an order in money.', 'orderId');
  const due = (await loadDue(tx, order))(order.currency);
  const isFree = input.kind === 'membership' && totalOf(order).isZero();
  const others = await plansOfOrder(tx, order);
  if ((due.isZero() && !isFree) || others.some(({ state }) => state === 'active')) {
    throw conflict('nothing_due', 'The order is paid, or has a plan already.', {
      field: 'orderId',
    });
  }
  const { price = null, repeatDiscount = !isFree } = input;
  const ref = { merchantId, id: tx.newId('plan') };
  const plan: Plan = {
    ...ref,
    ...input,
    state: 'active',
    amounts: input.kind === 'instalments' ? split(due, required(input.count, 'count')) : [],
    price: price === null ? null : Money.parsePositive(price, order.currency, 'price'),
    repeatDiscount,
    timeZone: input.timeZone ?? (await getSettings(tx, merchantId)).timeZone,
    anchor: { index: 0, at: tx.now },
    paymentIds: [],
    paid: 0,
    revocable: [],
    arrears: [],
    failures: 0,
    failure: null,
    awaiting: false,
    first: null,
    nextAt: null,
    createdAt: tx.now,
  };
  checkCostsSomething(plan, order);
  await savePlan(tx, await chargePlan(tx, plan, tx.now, { returnUrl }));
  await tx.enqueue(start('plan', ref, order.id));
  return ref.id;
}

function split(due: Money, count: number): Money[] {
  const amounts = allocate(due, Array<number>(count).fill(1));
  if (amounts.some((amount) => amount.isZero()))
    throw invalid('invalid_request', `${due.describe()} cannot be split so finely.`, 'count');
  return amounts;
}
