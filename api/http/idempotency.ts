import { stringifyJson } from '../../core/json.ts';
import { withoutTimes } from '../../core/recovery/lineage.ts';
import { conflict, invalid } from '../../core/refusal.ts';
import {
  claimKey,
  findKey,
  type IdempotencyKey,
  saveResult,
} from '../../db/access/idempotency-keys.ts';
import { withoutSecrets } from '../../db/access/redaction.ts';
import type { Db } from '../../db/client/connection.ts';
import type { Tx } from '../../db/client/database.ts';
import { digestOf } from '../../db/ids.ts';
import { digest, type Vault } from '../../db/secrets.ts';
import type { Call, Headers, Principal, Route } from './route.ts';

/** In place of a route, for the keys that are transactions' nonces. */
export const NONCES = 'nonce';

/** The id of what an earlier request with this key made. */
export async function findResult(db: Db, request: IdempotencyKey): Promise<string | undefined> {
  const row = await findKey(db, request);
  if (row && !row.fingerprint.equals(request.fingerprint)) {
    if (request.isReusable) return undefined;
    if (request.route === NONCES)
      throw conflict('nonce_reused', 'This nonce belongs to another transaction.', {
        field: 'nonce',
      });
    throw conflict('idempotency_key_reused', 'This key was already used with a different body.', {
      field: 'Idempotency-Key',
    });
  }
  return row?.resourceId ?? undefined;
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
  const earlier = (await claimKey(tx, request)) ? undefined : await findResult(tx, request);
  if (earlier !== undefined) return earlier;
  tx.lineage = lineageOfKey(request);
  const resourceId = await work();
  await saveResult(tx, request, resourceId);
  return resourceId;
}

/** A key that can be used again names no one request. A path can hold an id that a repeat has made anew. */
export function lineageOfKey({
  merchantId,
  route,
  key,
  isReusable,
}: IdempotencyKey): string | undefined {
  return isReusable ? undefined : digestOf([merchantId, withoutTimes(route), key]);
}

const MAX_KEY_LENGTH = 255;

type Request = Pick<Call<unknown>, 'params' | 'query' | 'body' | 'headers'> & { form?: unknown };

export function keyIn(headers: Headers): string | undefined {
  const key = headers['idempotency-key'];
  if (key === undefined || (key.length > 0 && key.length <= MAX_KEY_LENGTH)) return key;
  const message = `Idempotency-Key must have 1 to ${MAX_KEY_LENGTH} characters.`;
  throw invalid('invalid_request', message, 'Idempotency-Key');
}

export function keysOf(
  principal: Principal,
  route: Route,
  request: Request,
  vault: Vault,
): IdempotencyKey[] {
  if (route.method === 'GET') return [];
  if (route.method === 'POST') return keysOfPost(principal, route, request);
  const key = keyIn(request.headers);
  return key === undefined ? [] : [keyOfChange(principal, route, request, key, vault)];
}

/**
 * An `Idempotency-Key` holds for one path. A transaction's `nonce` holds for all of the merchant's.
 * Keys can be kept for good, so what is hashed must not change: a new field of a body has no default in
 * its schema.
 */
function keysOfPost(
  { merchantId, customerId }: Principal,
  route: Route,
  { params, query, body, headers }: Request,
): IdempotencyKey[] {
  const [key, nonce] = [keyIn(headers), (body as { nonce?: string } | undefined)?.nonce];
  if (key === undefined && nonce === undefined) return [];
  // A plain hash of a password could be guessed at by whoever reads the table.
  const kept = route.hasPasswords ? withoutSecrets(body) : body;
  const common = { merchantId, fingerprint: digest(stringifyJson(sorted({ query, body: kept }))) };
  const path = JSON.stringify([
    route.name,
    ...Object.values(params),
    ...(customerId ? [customerId] : []),
  ]);
  return [
    ...(key === undefined ? [] : [{ ...common, route: path, key }]),
    ...(typeof nonce === 'string' ? [{ ...common, route: NONCES, key: nonce }] : []),
  ];
}

/**
 * A PUT or a DELETE repeats only the last one that its record had under the key. A client that keeps
 * one key for a record can so set it to A, to B and to A again, or delete it and put it back. A
 * request that adds to the record has no such use, and is a repeat whatever came in between.
 */
function keyOfChange(
  { merchantId, customerId }: Principal,
  route: Route,
  { params, query, body, headers, form }: Request,
  key: string,
  vault: Vault,
): IdempotencyKey {
  // The same text in another language is another translation.
  const sent = sorted([route.method, form ?? body, headers['x-ccasset-language']]);
  const text = stringifyJson(sent);
  // A new password must count as a difference, and must not be guessed at from the table.
  const hasSecrets = stringifyJson(withoutSecrets(sent)) !== text;
  const fingerprint = hasSecrets ? vault.digest(text) : digest(text);
  const addition = route.isCumulative?.(body) ? fingerprint.toString('hex') : null;
  const record = stringifyJson(sorted([route.path, params, query, customerId, addition]));
  // Hashed, because a query can be longer than an index allows.
  return { merchantId, route: digest(record).toString('hex'), key, fingerprint, isReusable: true };
}

/** The order of an object's members is no difference between two requests. */
function sorted(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(sorted);
  if (typeof value !== 'object' || value === null) return value;
  if (Object.getPrototypeOf(value) !== Object.prototype) return value;
  const members = Object.entries(value).toSorted(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(members.map(([name, member]) => [name, sorted(member)]));
}
