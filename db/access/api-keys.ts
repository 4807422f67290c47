import type { Scope } from '../../core/access/access.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { newId } from '../ids.ts';
import { digest, newToken } from '../secrets.ts';
import { identifies, insertInto, matching, type Sql, sql } from '../sql.ts';

export interface ApiKey extends Ref {
  name: string;
  scopes: Scope[];
  createdAt: Date;
  /** In the future for a key that was rotated, and works a while longer. */
  revokedAt: Date | null;
}

function select(db: Db, condition: Sql): Promise<ApiKey[]> {
  return db.rows(
    sql`select merchant_id, id, name, scopes, created_at, revoked_at from api_keys where ${condition}`,
  );
}

/** Returns the key itself, which is not stored and cannot be shown again. */
export async function createApiKey(
  tx: Tx,
  merchantId: string,
  name: string,
  scopes: readonly Scope[],
  id: string = newId('key'),
): Promise<string> {
  const key = newToken('tf');
  await tx.run(
    insertInto('api_keys', {
      merchantId,
      id,
      name,
      keyHash: digest(key),
      scopes,
      createdAt: tx.now,
    }),
  );
  return key;
}

export async function findApiKey(db: Db, key: string, now: Date): Promise<ApiKey | undefined> {
  return (
    await select(db, sql`key_hash = ${digest(key)} and (revoked_at is null or revoked_at > ${now})`)
  )[0];
}

export async function getApiKey(db: Db, ref: Ref): Promise<ApiKey> {
  const [key] = await select(db, identifies(ref));
  if (!key) throw notFound('API key', ref.id);
  return key;
}

export function listApiKeys(db: Db, merchantId: string): Promise<ApiKey[]> {
  return select(db, sql`${matching({ merchantId })} order by id desc`);
}

/** Never puts off an earlier end. */
export async function revokeApiKey(tx: Tx, ref: Ref, at: Date): Promise<void> {
  await tx.run(
    sql`update api_keys set revoked_at = least(revoked_at, ${at}) where ${identifies(ref)}`,
  );
}
