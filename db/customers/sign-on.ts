import type { SignOn, SignOnSecrets, SignOnSettings } from '../../core/customers/sign-on.ts';
import type { Ref } from '../../core/ref.ts';
import type { Db } from '../client/connection.ts';
import { json } from '../schema/columns.ts';
import type { Vault } from '../secrets.ts';

export async function findSignOn(
  db: Db,
  vault: Vault,
  { merchantId, id: siteId }: Ref,
): Promise<SignOn | undefined> {
  const row = await db
    .of({ merchantId })
    .selectFrom('signOn')
    .selectAll()
    .where('siteId', '=', siteId)
    .executeTakeFirst();
  return (
    row && {
      merchantId,
      siteId,
      ...row.settings,
      secrets: JSON.parse(vault.open(merchantId, row.sealedSecrets)),
    }
  );
}

export async function saveSignOn(
  db: Db,
  vault: Vault,
  site: Ref,
  settings: SignOnSettings,
  secrets: SignOnSecrets,
): Promise<void> {
  const { merchantId, id: siteId } = site;
  const columns = {
    settings: json(settings),
    sealedSecrets: vault.seal(merchantId, JSON.stringify(secrets)),
  };
  await db
    .of({ merchantId })
    .insertInto('signOn')
    .values({ merchantId, siteId, ...columns })
    .onConflict((conflict) => conflict.columns(['merchantId', 'siteId']).doUpdateSet(columns))
    .execute();
}

export async function deleteSignOn(db: Db, { merchantId, id: siteId }: Ref): Promise<void> {
  await db.of({ merchantId }).deleteFrom('signOn').where('siteId', '=', siteId).execute();
}
