import { DEFAULT_SETTINGS, type MerchantSettings } from '../../core/settings/settings.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { empty, json, sql } from '../sql.ts';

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
