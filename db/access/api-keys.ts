import type { Scope } from '../../core/access/access.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { newId } from '../ids.ts';
import { digest, newToken } from '../secrets.ts';

export interface ApiKey extends Ref {
  name: string;
  scopes: Scope[];
  createdAt: Date;
  /** In the future for a key that was rotated, and works a while longer. */
  revokedAt: Date | null;
}

const COLUMNS = ['merchantId', 'id', 'name', 'scopes', 'createdAt', 'revokedAt'] as const;

/** Returns the key itself, which is not stored and cannot be shown again. */
export async function createApiKey(
  tx: Tx,
  merchantId: string,
  name: string,
  scopes: readonly Scope[],
  id: string = newId('key'),
): Promise<string> {
  const key = newToken('tf');
  await tx
    .of({ merchantId })
    .insertInto('apiKeys')
    .values({ merchantId, id, name, keyHash: digest(key), scopes: [...scopes], createdAt: tx.now })
    .execute();
  return key;
}

export async function findApiKey(db: Db, key: string, now: Date): Promise<ApiKey | undefined> {
  return db.acrossMerchants
    .selectFrom('apiKeys')
    .select(COLUMNS)
    .where('keyHash', '=', digest(key))
    .where((eb) => eb('revokedAt', 'is', null).or('revokedAt', '>', now))
    .executeTakeFirst();
}

export async function getApiKey(db: Db, ref: Ref): Promise<ApiKey> {
  const key = await db
    .of(ref)
    .selectFrom('apiKeys')
    .select(COLUMNS)
    .where('id', '=', ref.id)
    .executeTakeFirst();
  if (!key) throw notFound('API key', ref.id);
  return key;
}

export function listApiKeys(db: Db, merchantId: string): Promise<ApiKey[]> {
  return db
    .of({ merchantId })
    .selectFrom('apiKeys')
    .select(COLUMNS)
    .orderBy('id', 'desc')
    .execute();
}

/** Never puts off an earlier end. */
export async function revokeApiKey(tx: Tx, ref: Ref, at: Date): Promise<void> {
  await tx
    .of(ref)
    .updateTable('apiKeys')
    .set((eb) => ({ revokedAt: eb.fn<Date>('least', ['revokedAt', eb.val(at)]) }))
    .where('id', '=', ref.id)
    .execute();
}
