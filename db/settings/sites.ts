import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Site } from '../../core/settings/site.ts';
import type { Db } from '../client/connection.ts';

export async function saveSite(db: Db, { merchantId, id, ...site }: Site): Promise<void> {
  await db
    .of({ merchantId })
    .insertInto('sites')
    .values({ merchantId, id, ...site })
    .onConflict((conflict) => conflict.columns(['merchantId', 'id']).doUpdateSet(site))
    .execute();
}

export async function getSite(db: Db, ref: Ref, field?: string): Promise<Site> {
  const site = await db
    .of(ref)
    .selectFrom('sites')
    .selectAll()
    .where('id', '=', ref.id)
    .executeTakeFirst();
  if (!site) throw notFound('site', ref.id, field);
  return site;
}
