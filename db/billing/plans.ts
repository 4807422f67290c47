import type { Plan } from '../../core/billing/plan.ts';
import type { Payment } from '../../core/payments/payment.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { type PageRequest, paged } from '../conditions.ts';
import { lockOrderOf } from '../orders/orders.ts';
import { document, fromDocument, json } from '../schema/columns.ts';
import type { Row } from '../schema/tables.ts';

function planOf({ charges, anchor, ...row }: Row<'plans'>): Plan {
  return {
    ...row,
    ...charges,
    anchor: anchor ? { ...anchor, at: new Date(anchor.at) } : { index: 0, at: row.createdAt },
    price: row.price && fromDocument(row.price),
    amounts: fromDocument(row.amounts),
    first: row.first && fromDocument(row.first),
  };
}

export async function getPlan(db: Db, ref: Ref): Promise<Plan> {
  const row = await db
    .of(ref)
    .selectFrom('plans')
    .selectAll()
    .where('id', '=', ref.id)
    .executeTakeFirst();
  if (!row) throw notFound('plan', ref.id);
  return planOf(row);
}

export async function lockPlan(tx: Tx, ref: Ref): Promise<Plan> {
  await lockOrderOf(tx, 'plans', ref);
  return getPlan(tx, ref);
}

export async function listPlans(
  db: Db,
  filter: { merchantId: string; orderId?: string | undefined },
  page: PageRequest,
): Promise<Plan[]> {
  const chosen = db
    .of(filter)
    .selectFrom('plans')
    .selectAll()
    .where((eb) => eb.and({ orderId: filter.orderId }));
  return (await paged(chosen, page).execute()).map(planOf);
}

export async function plansOfOrder(db: Db, order: Ref): Promise<Plan[]> {
  const rows = db.of(order).selectFrom('plans').selectAll().where('orderId', '=', order.id);
  return (await rows.orderBy('id').execute()).map(planOf);
}

/** Those that the plan still counts as paid. */
export async function undonePaymentsOf(
  db: Db,
  plan: Plan,
): Promise<Pick<Payment, 'id' | 'failure'>[]> {
  const ids = plan.revocable.map(({ paymentId }) => paymentId);
  if (ids.length === 0) return [];
  return db
    .of(plan)
    .selectFrom('payments')
    .select(['id', 'failure'])
    .where('id', '=', (eb) => eb.fn.any(eb.val(ids)))
    .where('state', '=', 'failed')
    .orderBy('id')
    .execute();
}

export async function savePlan(tx: Tx, plan: Plan): Promise<void> {
  const { merchantId, id, revocable, arrears, ...rest } = plan;
  const columns = {
    ...rest,
    amounts: document(plan.amounts),
    price: document(plan.price),
    first: document(plan.first),
    anchor: json({ index: plan.anchor.index, at: plan.anchor.at.toISOString() }),
    charges: json({ revocable, arrears }),
    failure: json(plan.failure),
  };
  await tx
    .of({ merchantId })
    .insertInto('plans')
    .values({ merchantId, id, ...columns })
    .onConflict((conflict) => conflict.columns(['merchantId', 'id']).doUpdateSet(columns))
    .execute();
  tx.notify(id);
}
