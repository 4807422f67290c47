import { NO_MIXING } from '../core/order.ts';
import { DEFAULT_SETTINGS, type MerchantSettings } from '../core/settings.ts';
import { seedCatalog } from './appeasements/catalog.ts';
import type { Db } from './connection.ts';
import type { Tx } from './database.ts';
import { newId } from './ids.ts';
import { DEFAULT_SITE_ID, saveSite } from './sites.ts';
import { empty, insertInto, json, sql } from './sql.ts';

export async function createMerchant(tx: Tx, name: string): Promise<string> {
  const id = newId('mer');
  await tx.run(insertInto('merchants', { id, name, createdAt: tx.now }));
  await saveSite(tx, {
    merchantId: id,
    id: DEFAULT_SITE_ID,
    name,
    url: null,
    active: true,
    remorsePeriodSeconds: 0,
    secondaryCurrency: null,
    ...NO_MIXING,
  });
  await seedCatalog(tx, id);
  return id;
}

export async function merchantExists(db: Db, id: string): Promise<boolean> {
  return (await db.run(sql`select from merchants where id = ${id}`)) === 1;
}

export async function getSettings(db: Db, merchantId: string): Promise<MerchantSettings> {
  const { settings } = await db.one<{ settings: Partial<MerchantSettings> }>(
    sql`select settings from merchants where id = ${merchantId}`,
  );
  return { ...DEFAULT_SETTINGS, ...settings };
}

export async function changeSettings(
  db: Db,
  merchantId: string,
  changes: Partial<MerchantSettings>,
): Promise<void> {
  await db.run(
    sql`update merchants set settings = settings || ${json(changes)} where id = ${merchantId}`,
  );
}

/** Makes changes to a merchant's own definitions take turns. Payments do not wait for it. */
export async function lockMerchant(tx: Tx, id: string): Promise<void> {
  await tx.run(sql`select from merchants where id = ${id} for no key update`);
}

/** Without a merchant, whether any has listed it. */
export async function listsOrigin(db: Db, origin: string, merchantId?: string): Promise<boolean> {
  const own = merchantId === undefined ? empty : sql`and id = ${merchantId}`;
  return (
    (await db.run(
      sql`select from merchants where settings -> 'allowedOrigins' ? ${origin} ${own} limit 1`,
    )) === 1
  );
}

export function listMerchants(db: Db): Promise<{ id: string; name: string }[]> {
  return db.rows(sql`select id, name from merchants order by id`);
}
