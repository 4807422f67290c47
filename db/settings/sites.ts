import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Site } from '../../core/settings/site.ts';
import type { Db } from '../client/connection.ts';
import { identifies, sql, upsert } from '../sql.ts';

export async function saveSite(db: Db, { merchantId, id, ...site }: Site): Promise<void> {
  await db.run(upsert('sites', { merchantId, id }, site));
}

export async function getSite(db: Db, ref: Ref, field?: string): Promise<Site> {
  const site = await db.maybe<Site>(sql`select * from sites where ${identifies(ref)}`);
  if (!site) throw notFound('site', ref.id, field);
  return site;
}
