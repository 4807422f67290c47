import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';

/** A business that customers buy for. An inactive one can still be appeased. */
export interface Organization extends Ref {
  name: string;
  active: boolean;
}

export async function saveOrganization(
  db: Db,
  { merchantId, id, name, active }: Organization,
): Promise<void> {
  const columns = { name, active };
  await db
    .of({ merchantId })
    .insertInto('organizations')
    .values({ merchantId, id, ...columns })
    .onConflict((conflict) => conflict.columns(['merchantId', 'id']).doUpdateSet(columns))
    .execute();
}

export async function getOrganization(db: Db, ref: Ref, field?: string): Promise<Organization> {
  const found = await db
    .of(ref)
    .selectFrom('organizations')
    .selectAll()
    .where('id', '=', ref.id)
    .executeTakeFirst();
  if (!found) throw notFound('organization', ref.id, field);
  return found;
}
