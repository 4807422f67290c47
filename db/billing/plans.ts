import type { Plan } from '../../core/billing/plan.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { type PageRequest, paged } from '../conditions.ts';
import { lockOrderOf } from '../orders/orders.ts';
import { document, fromDocument } from '../schema/columns.ts';
import type { Row } from '../schema/tables.ts';

function planOf(row: Row<'plans'>): Plan {
  return {
    ...row,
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

export async function savePlan(
  tx: Tx,
  { merchantId, id, amounts, first, ...rest }: Plan,
): Promise<void> {
  const columns = { ...rest, amounts: document(amounts), first: document(first) };
  await tx
    .of({ merchantId })
    .insertInto('plans')
    .values({ merchantId, id, ...columns })
    .onConflict((conflict) => conflict.columns(['merchantId', 'id']).doUpdateSet(columns))
    .execute();
  tx.notify(id);
}
