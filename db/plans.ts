import { Money } from '../core/money.ts';
import { type Order, totalOf } from '../core/order.ts';
import { hasEnded } from '../core/payment.ts';
import { afterSuccess, endedAs, type Plan } from '../core/plan.ts';
import { type Ref, wake } from '../core/processes.ts';
import { notFound } from '../core/refusal.ts';
import { DAY_MS, later } from '../core/time.ts';
import { createPayment } from './admission.ts';
import type { Db } from './connection.ts';
import type { Tx } from './database.ts';
import { loadDue } from './due.ts';
import { getOrder, insertOrder, lockOrder, lockOrderOf, orderOf } from './orders.ts';
import { paymentsOfOrder } from './payments.ts';
import {
  document,
  fromDocument,
  identifies,
  matching,
  type PageRequest,
  paged,
  type Sql,
  sql,
  upsert,
} from './sql.ts';

async function select(db: Db, condition: Sql): Promise<Plan[]> {
  const rows = await db.rows<Plan>(sql`select * from plans where ${condition}`);
  return rows.map((row) => ({
    ...row,
    amounts: fromDocument(row.amounts),
    first: fromDocument(row.first),
  }));
}

export async function getPlan(db: Db, ref: Ref): Promise<Plan> {
  const [plan] = await select(db, identifies(ref));
  if (!plan) throw notFound('plan', ref.id);
  return plan;
}

export async function lockPlan(tx: Tx, ref: Ref): Promise<Plan> {
  await lockOrderOf(tx, sql`plans`, ref);
  return getPlan(tx, ref);
}

export function listPlans(
  db: Db,
  filter: { merchantId: string; orderId?: string | undefined },
  page: PageRequest,
): Promise<Plan[]> {
  return select(db, sql`${matching(filter)} ${paged(page)}`);
}

export async function savePlan(
  tx: Tx,
  { merchantId, id, amounts, first, ...columns }: Plan,
): Promise<void> {
  await tx.run(
    upsert(
      'plans',
      { merchantId, id },
      { ...columns, amounts: document(amounts), first: document(first) },
    ),
  );
  tx.notify(id);
}

export async function stopPlan(tx: Tx, ref: Ref): Promise<void> {
  await savePlan(tx, endedAs(await lockPlan(tx, ref), 'canceled'));
  await tx.enqueue(wake('plan', ref, 'canceled'));
}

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
