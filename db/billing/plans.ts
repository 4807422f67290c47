import type { Plan } from '../../core/billing/plan.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { lockOrderOf } from '../orders/orders.ts';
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
} from '../sql.ts';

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
