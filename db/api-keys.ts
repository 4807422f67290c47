import type { Scope } from '../core/access.ts';
import type { Ref } from '../core/processes.ts';
import type { Db } from './connection.ts';
import type { Tx } from './database.ts';
import { newId } from './ids.ts';
import { digest, newToken } from './secrets.ts';
import { insertInto, sql } from './sql.ts';

export interface ApiKey extends Ref {
  scopes: Scope[];
}

/** Returns the key itself, which is not stored and cannot be shown again. */
export async function createApiKey(
  tx: Tx,
  merchantId: string,
  name: string,
  scopes: readonly Scope[],
): Promise<string> {
  const key = newToken('tf');
  const row = { merchantId, id: newId('key'), name, keyHash: digest(key), scopes };
  await tx.run(insertInto('api_keys', { ...row, createdAt: tx.now }));
  return key;
}

export async function findApiKey(db: Db, key: string): Promise<ApiKey | undefined> {
  return db.maybe<ApiKey>(sql`
    select merchant_id, id, scopes from api_keys
    where key_hash = ${digest(key)} and revoked_at is null`);
}
