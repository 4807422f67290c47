/** What happens between a matched route and its handler: what it is called with, and only once. */

import { checkText, stringifyJson } from '../../core/json.ts';
import { invalid } from '../../core/refusal.ts';
import { audit, withoutSecrets } from '../../db/audit.ts';
import type { Tx } from '../../db/database.ts';
import { findResult, type IdempotencyKey, NONCES, withKey } from '../../db/idempotency.ts';
import { digest } from '../../db/secrets.ts';
import type { ApiContext } from '../services.ts';
import { commit, outcome } from './acting.ts';
import { readBody, readParameters } from './body.ts';
import type { Call, Principal, Reply, Route } from './route.ts';
import { Id, parseWith } from './schemas.ts';

const MAX_KEY_LENGTH = 255;

/** A request's parts, before they are checked. */
export interface Input {
  params: Record<string, string>;
  query: Record<string, string>;
  body: unknown;
  headers: Record<string, string>;
  url: URL;
}

export async function inputOf(
  route: Route,
  request: Request,
  params: Input['params'],
): Promise<Input> {
  const url = new URL(request.url);
  return {
    params,
    query: route.query ? readParameters(url.searchParams) : {},
    body: route.body && (await readBody(request, route.bodyFormat)),
    headers: Object.fromEntries(request.headers),
    url,
  };
}

/** The caller has been authenticated, and allowed the route. */
export async function perform(
  route: Route,
  caller: unknown,
  given: Input,
  context: ApiContext,
): Promise<Reply<unknown>> {
  const { params, headers, url } = given;
  checkText(params);
  for (const [name, value] of Object.entries(params)) parseWith(Id, value, [name]);
  const query = route.query && parseWith(route.query, given.query);
  const body = route.body && parseWith(route.body, given.body);
  const principal = caller as Principal | undefined;
  const merchantId = principal?.merchantId;
  const input = { caller, params, query, body, headers, url, ref: { merchantId, id: params.id } };
  const keys = principal && route.method === 'POST' ? keysOf(principal, route, input) : [];
  return route.handle({
    ...context,
    ...input,
    commit(work) {
      const recorded = async (tx: Tx): Promise<string> => {
        const made = await work(tx);
        const subjectId =
          typeof made === 'string' ? made : (Object.values(params)[0] ?? route.name);
        if (route.audited && principal) await audit(tx, principal, route.name, subjectId, body);
        return subjectId;
      };
      const once = keys.reduceRight(
        (inner, key) => (tx) => withKey(tx, key, () => inner(tx)),
        recorded,
      );
      return commit(context, once);
    },
    isRepeat: async () =>
      (await Promise.all(keys.map((key) => findResult(context.database, key)))).some(Boolean),
    outcome: (id, load, done) => outcome(context, id, load, done),
  });
}

/** An `Idempotency-Key` holds for one path. A transaction's `nonce` holds for all of the merchant's. */
function keysOf(
  { merchantId, customerId }: Principal,
  route: Route,
  { params, query, body, headers }: Pick<Call<unknown>, 'params' | 'query' | 'body' | 'headers'>,
): IdempotencyKey[] {
  const [key, nonce] = [
    headers['idempotency-key'],
    (body as { nonce?: string } | undefined)?.nonce,
  ];
  if (key === undefined && nonce === undefined) return [];
  if (key?.length === 0 || (key?.length ?? 0) > MAX_KEY_LENGTH) {
    const message = `Idempotency-Key must have 1 to ${MAX_KEY_LENGTH} characters.`;
    throw invalid('invalid_request', message, 'Idempotency-Key');
  }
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

/** The order of an object's members is no difference between two requests. */
function sorted(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(sorted);
  if (typeof value !== 'object' || value === null) return value;
  if (Object.getPrototypeOf(value) !== Object.prototype) return value;
  const members = Object.entries(value).toSorted(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(members.map(([name, member]) => [name, sorted(member)]));
}
