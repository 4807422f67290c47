import { sql } from 'kysely';
import { DEFAULT_SETTINGS, type MerchantSettings } from '../../core/settings/settings.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { json } from '../schema/columns.ts';

export async function merchantExists(db: Db, id: string): Promise<boolean> {
  return (
    (await db.of({ merchantId: id }).selectFrom('merchants').select('id').execute()).length > 0
  );
}

export async function getSettings(db: Db, merchantId: string): Promise<MerchantSettings> {
  const { settings } = await db
    .of({ merchantId })
    .selectFrom('merchants')
    .select('settings')
    .executeTakeFirstOrThrow();
  return { ...DEFAULT_SETTINGS, ...settings };
}

export async function changeSettings(
  db: Db,
  merchantId: string,
  changes: Partial<MerchantSettings>,
): Promise<void> {
  await db
    .of({ merchantId })
    .updateTable('merchants')
    .set({ settings: sql`settings || ${json(changes)}` })
    .execute();
}

/** Makes changes to a merchant's own definitions take turns. Payments do not wait for it. */
export async function lockMerchant(tx: Tx, id: string): Promise<void> {
  await tx.of({ merchantId: id }).selectFrom('merchants').select('id').forNoKeyUpdate().execute();
}

/** Without a merchant, whether any has listed it. */
export async function listsOrigin(db: Db, origin: string, merchantId?: string): Promise<boolean> {
  const found = await db.acrossMerchants
    .selectFrom('merchants')
    .select('id')
    .where(sql<boolean>`settings -> 'allowedOrigins' ? ${origin}`)
    .where((eb) => eb.and({ id: merchantId }))
    .limit(1)
    .executeTakeFirst();
  return found !== undefined;
}

export function listMerchants(db: Db): Promise<{ id: string; name: string }[]> {
  return db.acrossMerchants.selectFrom('merchants').select(['id', 'name']).orderBy('id').execute();
}

export async function insertMerchant(tx: Tx, id: string, name: string): Promise<void> {
  await tx.acrossMerchants
    .insertInto('merchants')
    .values({ id, name, settings: json({}), createdAt: tx.now })
    .execute();
}
