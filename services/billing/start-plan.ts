import type { Plan } from '../../core/billing/plan.ts';
import { allocate } from '../../core/money/allocate.ts';
import { isPoints } from '../../core/money/currency.ts';
import { conflict, invalid, required } from '../../core/refusal.ts';
import { start } from '../../core/workflows/messages.ts';
import { listPlans, savePlan } from '../../db/billing/plans.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { lockOrder } from '../../db/orders/orders.ts';
import { getSource } from '../../db/sources/sources.ts';
import { loadDue } from '../orders/load-due.ts';
import { chargePlan } from './charge-plan.ts';

export type PlanInput = Pick<
  Plan,
  'kind' | 'orderId' | 'sourceId' | 'interval' | 'every' | 'count'
>;

/** The first charge is made now, while the customer is there. */
export async function startPlan(tx: Tx, merchantId: string, request: PlanInput): Promise<string> {
  const order = await lockOrder(tx, { merchantId, id: request.orderId }, 'orderId');
  const source = await getSource(tx, { merchantId, id: request.sourceId }, 'sourceId');
  if (!source.reusable)
    throw conflict('source_not_reusable', 'Save the source to the customer first.', {
      field: 'sourceId',
    });
  if (isPoints(order.currency))
    throw invalid('currency_mismatch', 'A plan needs an order in money.', 'orderId');
  const due = (await loadDue(tx, order))(order.currency);
  const others = await listPlans(tx, { merchantId, orderId: order.id }, { limit: 100 });
  if (due.isZero() || others.some(({ state }) => state === 'active')) {
    throw conflict('nothing_due', 'The order is paid, or has a plan already.', {
      field: 'orderId',
    });
  }
  const amounts =
    request.kind === 'instalments'
      ? allocate(due, Array<number>(required(request.count, 'count')).fill(1))
      : [];
  if (amounts.some((amount) => amount.isZero()))
    throw invalid('invalid_request', `${due.describe()} cannot be split so finely.`, 'count');
  const ref = { merchantId, id: newId('plan') };
  const progress = {
    paymentIds: [],
    paid: 0,
    failures: 0,
    awaiting: false,
    first: null,
    nextAt: null,
  };
  await savePlan(
    tx,
    await chargePlan(tx, {
      ...ref,
      ...request,
      ...progress,
      state: 'active',
      amounts,
      createdAt: tx.now,
    }),
  );
  await tx.enqueue(start('plan', ref, order.id));
  return ref.id;
}
