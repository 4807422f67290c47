import { sql } from 'kysely';
import type { Db } from '../client/connection.ts';
import type { Vault } from '../secrets.ts';

const BATCH = 500;

/** By a sample, which is enough to tell a wrong key. With no secret stored, any key will do. */
export async function hasTheKey(db: Db, vault: Vault): Promise<boolean> {
  const all = db.acrossMerchants;
  const sample = await all
    .selectFrom('processors')
    .select('sealedSecrets as sealed')
    .unionAll(all.selectFrom('endpoints').select('sealedSecret as sealed'))
    .limit(20)
    .execute();
  return sample.length === 0 || sample.some(({ sealed }) => vault.canOpen(sealed));
}

/**
 * Seals every stored secret under the present key, and returns how many were not. The columns are found by
 * their name, `sealed_…`, so that a new one cannot be forgotten. It can run beside the API and the workers.
 */
export async function reencrypt(db: Db, vault: Vault): Promise<number> {
  const all = db.acrossMerchants;
  const columns = await sql<{ tableName: string; columnName: string }>`
    select table_name, column_name from information_schema.columns
    where table_schema = current_schema() and starts_with(column_name, 'sealed_')`.execute(all);
  let count = 0;
  for (const { tableName, columnName } of columns.rows) {
    const [table, column] = [sql.id(tableName), sql.id(columnName)];
    for (;;) {
      const { rows } = await sql<{ place: string; merchantId: string; sealed: string }>`
        select ctid::text as place, merchant_id, ${column} as sealed from ${table}
        where not starts_with(${column}, ${vault.prefix}) limit ${BATCH}`.execute(all);
      if (rows.length === 0) break;
      for (const { place, merchantId, sealed } of rows) {
        const fresh = vault.seal(merchantId, vault.open(merchantId, sealed));
        const { numAffectedRows } = await sql`
          update ${table} set ${column} = ${fresh}
          where ctid = ${place}::tid and ${column} = ${sealed}`.execute(all);
        count += Number(numAffectedRows);
      }
    }
  }
  return count;
}
