import type { Ref } from '../../core/ref.ts';
import { conflict } from '../../core/refusal.ts';
import { later, SECOND_MS } from '../../core/time.ts';
import { type ApiKey, getApiKey, revokeApiKey } from '../../db/access/api-keys.ts';
import type { Tx } from '../../db/client/database.ts';

/** Lets a key work a while longer, and returns the terms for the one that replaces it. */
export async function retireApiKey(
  tx: Tx,
  ref: Ref,
  graceSeconds: number,
): Promise<Pick<ApiKey, 'name' | 'scopes'>> {
  const old = await getApiKey(tx, ref);
  if (old.revokedAt) throw conflict('key_revoked', 'The key has been rotated or revoked already.');
  await revokeApiKey(tx, old, later(tx.now, graceSeconds * SECOND_MS));
  return old;
}
