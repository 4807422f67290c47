import type { Endpoint, Purpose, Target } from '../core/endpoint.ts';
import type { Db } from './connection.ts';
import type { Vault } from './secrets.ts';
import { json, matching, sql, upsert } from './sql.ts';

export interface StoredEndpoint extends Endpoint {
  sealedSecret: string;
}

type Columns = 'merchantId' | 'purpose' | 'url' | 'dialect' | 'sealedSecret';
type Row = Pick<StoredEndpoint, Columns> & { settings: Omit<StoredEndpoint, Columns> };

export async function listEndpoints(
  db: Db,
  merchantId: string,
  purpose?: Purpose,
): Promise<StoredEndpoint[]> {
  const rows = await db.rows<Row>(
    sql`select * from endpoints where ${matching({ merchantId, purpose })} order by purpose`,
  );
  return rows.map(({ settings, ...row }) => ({ ...row, ...settings }));
}

export async function findEndpoint(
  db: Db,
  merchantId: string,
  purpose: Purpose,
): Promise<StoredEndpoint | undefined> {
  return (await listEndpoints(db, merchantId, purpose))[0];
}

export async function saveEndpoint(db: Db, endpoint: StoredEndpoint): Promise<void> {
  const { merchantId, purpose, url, dialect, sealedSecret, ...settings } = endpoint;
  const columns = { url, dialect, sealedSecret, settings: json(settings) };
  await db.run(upsert('endpoints', { merchantId, purpose }, columns));
}

export async function deleteEndpoint(db: Db, merchantId: string, purpose: Purpose): Promise<void> {
  await db.run(sql`delete from endpoints where ${matching({ merchantId, purpose })}`);
}

export function targetOf(vault: Vault, endpoint: StoredEndpoint, now: Date): Target {
  return { endpoint, secret: vault.open(endpoint.merchantId, endpoint.sealedSecret), now };
}
