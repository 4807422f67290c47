import type { Db } from '../client/connection.ts';
import type { Vault } from '../secrets.ts';
import { raw, sql } from '../sql.ts';

const BATCH = 500;

/** By a sample, which is enough to tell a wrong key. With no secret stored, any key will do. */
export async function hasTheKey(db: Db, vault: Vault): Promise<boolean> {
  const sample = await db.rows<{ sealed: string }>(sql`
    select sealed_secrets as sealed from processors union all select sealed_secret from endpoints limit 20`);
  return sample.length === 0 || sample.some(({ sealed }) => vault.canOpen(sealed));
}

/**
 * Seals every stored secret under the present key, and returns how many were not. The columns are found by
 * their name, `sealed_…`, so that a new one cannot be forgotten. It can run beside the API and the workers.
 */
export async function reencrypt(db: Db, vault: Vault): Promise<number> {
  const columns = await db.rows<{ tableName: string; columnName: string }>(sql`
    select table_name, column_name from information_schema.columns
    where table_schema = current_schema() and starts_with(column_name, 'sealed_')`);
  let count = 0;
  for (const { tableName, columnName } of columns) {
    const [table, column] = [raw(tableName), raw(columnName)];
    for (;;) {
      const rows = await db.rows<{ place: string; merchantId: string; sealed: string }>(sql`
        select ctid::text as place, merchant_id, ${column} as sealed from ${table}
        where not starts_with(${column}, ${vault.prefix}) limit ${BATCH}`);
      if (rows.length === 0) break;
      for (const { place, merchantId, sealed } of rows) {
        const fresh = vault.seal(merchantId, vault.open(merchantId, sealed));
        count += await db.run(
          sql`update ${table} set ${column} = ${fresh} where ctid = ${place}::tid and ${column} = ${sealed}`,
        );
      }
    }
  }
  return count;
}
