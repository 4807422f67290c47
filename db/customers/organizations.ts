import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import { identifies, sql, upsert } from '../sql.ts';

/** A business that customers buy for. An inactive one can still be appeased. */
export interface Organization extends Ref {
  name: string;
  active: boolean;
}

export async function saveOrganization(
  db: Db,
  { merchantId, id, name, active }: Organization,
): Promise<void> {
  await db.run(upsert('organizations', { merchantId, id }, { name, active }));
}

export async function getOrganization(db: Db, ref: Ref, field?: string): Promise<Organization> {
  const found = await db.maybe<Organization>(
    sql`select * from organizations where ${identifies(ref)}`,
  );
  if (!found) throw notFound('organization', ref.id, field);
  return found;
}
