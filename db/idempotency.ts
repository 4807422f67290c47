import { conflict } from '../core/refusal.ts';
import type { Db } from './connection.ts';
import type { Tx } from './database.ts';
import { insertInto, matching, sql } from './sql.ts';

export interface IdempotencyKey {
  merchantId: string;
  route: string;
  key: string;
  fingerprint: Buffer;
}

/** In place of a route, for the keys that are transactions' nonces. */
export const NONCES = 'nonce';

/** The id of what an earlier request with this key made. */
export async function findResult(db: Db, request: IdempotencyKey): Promise<string | undefined> {
  const { fingerprint, ...key } = request;
  const row = await db.maybe<{ fingerprint: Buffer; resourceId: string }>(
    sql`select fingerprint, resource_id from idempotency_keys where ${matching(key)}`,
  );
  if (row && !row.fingerprint.equals(fingerprint)) {
    if (key.route === NONCES)
      throw conflict('nonce_reused', 'This nonce belongs to another transaction.', {
        field: 'nonce',
      });
    throw conflict('idempotency_key_reused', 'This key was already used with a different body.', {
      field: 'Idempotency-Key',
    });
  }
  return row?.resourceId;
}

/**
 * Does the work unless the key has been used. The key commits with the work, so a refused request
 * does not use it up, and a duplicate that arrives meanwhile waits on the insert for the result.
 */
export async function withKey(
  tx: Tx,
  request: IdempotencyKey,
  work: () => Promise<string>,
): Promise<string> {
  const claimed = await tx.run(
    sql`${insertInto('idempotency_keys', { ...request, createdAt: tx.now })} on conflict do nothing`,
  );
  const earlier = claimed ? undefined : await findResult(tx, request);
  if (earlier !== undefined) return earlier;
  const resourceId = await work();
  const { fingerprint: _, ...key } = request;
  await tx.run(sql`update idempotency_keys set resource_id = ${resourceId} where ${matching(key)}`);
  return resourceId;
}
