/** Which pages on other origins may read our answers. Our own pages never come through here. */
import type { Db } from '../../db/client/connection.ts';
import { listsOrigin } from '../../db/settings/merchants.ts';

export const PREFLIGHT_HEADERS = {
  'access-control-allow-methods': 'GET, POST, PUT, DELETE',
  'access-control-allow-headers':
    'Authorization, Content-Type, Accept, Accept-Language, Idempotency-Key, X-CCSite, X-CCOrganization, X-CCAsset-Language',
};

/**
 * `merchantId` is unknown for a preflight, a login, and a request that we refuse for its credential.
 * Then any merchant's list counts: the answer holds nothing but what the page's own password earns.
 */
export async function corsHeaders(
  db: Db,
  request: { origin: string | undefined; isPublic: boolean; merchantId?: string | undefined },
): Promise<Record<string, string>> {
  const { origin, isPublic, merchantId } = request;
  // With the database down the answer is an error anyway.
  const listed =
    origin !== undefined && (await listsOrigin(db, origin, merchantId).catch(() => false));
  if (!listed) return { vary: 'Origin', ...(isPublic && { 'access-control-allow-origin': '*' }) };
  return {
    vary: 'Origin',
    'access-control-allow-origin': origin,
    'access-control-allow-credentials': 'true',
    'access-control-expose-headers': 'Retry-After, X-Request-Id',
  };
}
