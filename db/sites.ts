import type { Mixing } from '../core/order.ts';
import type { Ref } from '../core/processes.ts';
import { notFound } from '../core/refusal.ts';
import type { Db } from './connection.ts';
import { identifies, sql, upsert } from './sql.ts';

export const DEFAULT_SITE_ID = 'default';

export interface Site extends Ref, Mixing {
  name: string;
  url: string | null;
  active: boolean;
  /** How long after its submission an unfulfilled order cannot be appeased. */
  remorsePeriodSeconds: number;
  /** The money in which its points orders can be paid. */
  secondaryCurrency: string | null;
}

export async function saveSite(db: Db, { merchantId, id, ...site }: Site): Promise<void> {
  await db.run(upsert('sites', { merchantId, id }, site));
}

export async function getSite(db: Db, ref: Ref, field?: string): Promise<Site> {
  const site = await db.maybe<Site>(sql`select * from sites where ${identifies(ref)}`);
  if (!site) throw notFound('site', ref.id, field);
  return site;
}
