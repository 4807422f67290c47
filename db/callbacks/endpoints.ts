import type {
  Capabilities,
  Endpoint,
  Purpose,
  Signer,
  Target,
} from '../../core/callbacks/endpoint.ts';
import type { Db } from '../client/connection.ts';
import type { Vault } from '../secrets.ts';
import { insertInto, json, matching, type Sql, sql, upsert } from '../sql.ts';

export interface StoredEndpoint extends Endpoint {
  sealedSecret: string;
}

type Columns = 'merchantId' | 'purpose' | 'url' | 'dialect' | 'sealedSecret';
type Row = Pick<StoredEndpoint, Columns> & { settings: EndpointSettings };

/** `manners` is the name under which capabilities are stored. */
export type EndpointSettings = Omit<StoredEndpoint, Columns | 'capabilities'> & {
  manners: Capabilities;
};

async function select(db: Db, condition: Sql): Promise<StoredEndpoint[]> {
  const rows = await db.rows<Row>(sql`select * from endpoints where ${condition} order by purpose`);
  return rows.map(({ settings: { manners, ...settings }, ...row }) => ({
    ...row,
    ...settings,
    capabilities: manners,
  }));
}

export function listEndpoints(db: Db, merchantId: string): Promise<StoredEndpoint[]> {
  return select(db, matching({ merchantId }));
}

export async function findEndpoint(
  db: Db,
  merchantId: string,
  purpose: Purpose,
): Promise<StoredEndpoint | undefined> {
  return (await select(db, matching({ merchantId, purpose })))[0];
}

/** Those of a shop that calls us under the id that a gateway gave it. Several merchants may claim the same. */
export function endpointsKnownAs(db: Db, dialect: string, name: string): Promise<StoredEndpoint[]> {
  return select(
    db,
    sql`dialect = ${dialect} and coalesce(settings -> 'options' ->> 'merchantId', merchant_id) = ${name}`,
  );
}

export async function saveEndpoint(db: Db, endpoint: StoredEndpoint): Promise<void> {
  const { merchantId, purpose, url, dialect, sealedSecret, capabilities, ...settings } = endpoint;
  const columns = {
    url,
    dialect,
    sealedSecret,
    settings: json({ ...settings, manners: capabilities }),
  };
  await db.run(upsert('endpoints', { merchantId, purpose }, columns));
}

export async function deleteEndpoint(db: Db, merchantId: string, purpose: Purpose): Promise<void> {
  await db.run(sql`delete from endpoints where ${matching({ merchantId, purpose })}`);
}

export async function findSigner(
  db: Db,
  vault: Vault,
  merchantId: string,
): Promise<Signer | undefined> {
  const row = await db.maybe<{ sealedKey: string; certificate: string }>(
    sql`select * from signers where ${matching({ merchantId })}`,
  );
  return row && { key: vault.open(merchantId, row.sealedKey), certificate: row.certificate };
}

/** The first stands: the merchant may have pinned it. */
export async function keepSigner(
  db: Db,
  vault: Vault,
  merchantId: string,
  { key, certificate }: Signer,
): Promise<void> {
  await db.run(
    sql`${insertInto('signers', { merchantId, certificate, sealedKey: vault.seal(merchantId, key) })} on conflict do nothing`,
  );
}

export async function targetOf(
  db: Db,
  vault: Vault,
  endpoint: StoredEndpoint,
  now: Date,
): Promise<Target> {
  const { merchantId, sealedSecret, capabilities } = endpoint;
  const signer = capabilities.signs ? await findSigner(db, vault, merchantId) : undefined;
  return { endpoint, secret: vault.open(merchantId, sealedSecret), signer, now };
}
