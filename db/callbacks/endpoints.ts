import { sql } from 'kysely';
import type {
  Capabilities,
  Endpoint,
  Purpose,
  Signer,
  Target,
} from '../../core/callbacks/endpoint.ts';
import type { Db } from '../client/connection.ts';
import { json } from '../schema/columns.ts';
import type { Endpoints } from '../schema/generated.ts';
import type { Row } from '../schema/tables.ts';
import type { Vault } from '../secrets.ts';

export interface StoredEndpoint extends Endpoint {
  sealedSecret: string;
  sealedPreviousSecret: string | null;
  previousSecretExpiresAt: Date | null;
}

type Columns = Exclude<keyof Endpoints, 'settings'>;

/** `manners` is the name under which capabilities are stored. */
export type EndpointSettings = Omit<StoredEndpoint, Columns | 'capabilities'> & {
  manners: Capabilities;
};

function endpointOf({
  settings: { manners, ...settings },
  ...row
}: Row<'endpoints'>): StoredEndpoint {
  return { ...row, ...settings, capabilities: manners };
}

export async function listEndpoints(db: Db, merchantId: string): Promise<StoredEndpoint[]> {
  const rows = await db
    .of({ merchantId })
    .selectFrom('endpoints')
    .selectAll()
    .orderBy('purpose')
    .execute();
  return rows.map(endpointOf);
}

export async function findEndpoint(
  db: Db,
  merchantId: string,
  purpose: Purpose,
): Promise<StoredEndpoint | undefined> {
  const row = await db
    .of({ merchantId })
    .selectFrom('endpoints')
    .selectAll()
    .where('purpose', '=', purpose)
    .executeTakeFirst();
  return row && endpointOf(row);
}

/** Those of a shop that calls us under the id that a gateway gave it. Several merchants may claim the same. */
export async function endpointsKnownAs(
  db: Db,
  dialect: string,
  name: string,
): Promise<StoredEndpoint[]> {
  const rows = await db.acrossMerchants
    .selectFrom('endpoints')
    .selectAll()
    .where('dialect', '=', dialect)
    .where(sql`coalesce(settings -> 'options' ->> 'merchantId', merchant_id)`, '=', name)
    .orderBy('purpose')
    .execute();
  return rows.map(endpointOf);
}

export async function saveEndpoint(db: Db, endpoint: StoredEndpoint): Promise<void> {
  const { merchantId, purpose, url, dialect, overridable, capabilities, ...rest } = endpoint;
  const { sealedSecret, sealedPreviousSecret, previousSecretExpiresAt, ...settings } = rest;
  const columns = {
    url,
    dialect,
    overridable,
    sealedSecret,
    sealedPreviousSecret,
    previousSecretExpiresAt,
    settings: json({ ...settings, manners: capabilities }),
  };
  await db
    .of({ merchantId })
    .insertInto('endpoints')
    .values({ merchantId, purpose, ...columns })
    .onConflict((conflict) => conflict.columns(['merchantId', 'purpose']).doUpdateSet(columns))
    .execute();
}

export async function deleteEndpoint(db: Db, merchantId: string, purpose: Purpose): Promise<void> {
  await db.of({ merchantId }).deleteFrom('endpoints').where('purpose', '=', purpose).execute();
}

export async function findSigner(
  db: Db,
  vault: Vault,
  merchantId: string,
): Promise<Signer | undefined> {
  const row = await db.of({ merchantId }).selectFrom('signers').selectAll().executeTakeFirst();
  return row && { key: vault.open(merchantId, row.sealedKey), certificate: row.certificate };
}

/** The first stands: the merchant may have pinned it. */
export async function keepSigner(
  db: Db,
  vault: Vault,
  merchantId: string,
  { key, certificate }: Signer,
): Promise<void> {
  await db
    .of({ merchantId })
    .insertInto('signers')
    .values({ merchantId, certificate, sealedKey: vault.seal(merchantId, key) })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}

export async function targetOf(
  db: Db,
  vault: Vault,
  endpoint: StoredEndpoint,
  now: Date,
): Promise<Target> {
  const { merchantId, capabilities } = endpoint;
  const signer = capabilities.signs ? await findSigner(db, vault, merchantId) : undefined;
  return { endpoint, ...openSecrets(vault, endpoint, now), signer, now };
}

export function openSecrets(
  vault: Vault,
  { merchantId, sealedSecret, sealedPreviousSecret, previousSecretExpiresAt }: StoredEndpoint,
  now: Date,
): Pick<Target, 'secret' | 'previousSecret'> {
  const isInGrace =
    sealedPreviousSecret && previousSecretExpiresAt && now < previousSecretExpiresAt;
  return {
    secret: vault.open(merchantId, sealedSecret),
    previousSecret: isInGrace ? vault.open(merchantId, sealedPreviousSecret) : undefined,
  };
}
