import type { SignOn, SignOnSecrets, SignOnSettings } from '../../core/customers/sign-on.ts';
import type { Ref } from '../../core/ref.ts';
import type { Db } from '../client/connection.ts';
import type { Vault } from '../secrets.ts';
import { json, matching, sql, upsert } from '../sql.ts';

export async function findSignOn(
  db: Db,
  vault: Vault,
  { merchantId, id: siteId }: Ref,
): Promise<SignOn | undefined> {
  const row = await db.maybe<{ settings: SignOnSettings; sealedSecrets: string }>(
    sql`select * from sign_on where ${matching({ merchantId, siteId })}`,
  );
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
  await db.run(upsert('sign_on', { merchantId, siteId }, columns));
}

export async function deleteSignOn(db: Db, { merchantId, id: siteId }: Ref): Promise<void> {
  await db.run(sql`delete from sign_on where ${matching({ merchantId, siteId })}`);
}
