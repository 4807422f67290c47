/** What happens between a matched route and its handler: what it is called with, and only once. */

import { checkText } from '../../core/json.ts';
import { audit } from '../../db/access/audit.ts';
import type { Tx } from '../../db/client/database.ts';
import { parseWith } from '../../services/parse-input.ts';
import type { ApiContext } from '../context.ts';
import { readBody, readParameters } from './body.ts';
import { findResult, keysOf, lineageOfKey, withKey } from './idempotency.ts';
import type { Principal, Reply, Route } from './route.ts';
import { Id } from './schemas.ts';
import { commit, outcome } from './unit-of-work.ts';
import { readUpload } from './upload.ts';

/** A request's parts, before they are checked. */
export interface Input {
  params: Record<string, string>;
  query: Record<string, string>;
  body: unknown;
  headers: Record<string, string>;
  url: URL;
  /** The form that a page made the body from. It tells a repeat, where the body depends on what is stored. */
  form?: Record<string, string | undefined>;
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
    body:
      route.body &&
      (await (route.takesLargeFile ? readUpload(request) : readBody(request, route.bodyFormat))),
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
  const { params, headers, url, form } = given;
  checkText(params);
  for (const [name, value] of Object.entries(params)) parseWith(Id, value, [name]);
  const query = route.query && parseWith(route.query, given.query);
  const body = route.body && parseWith(route.body, given.body);
  const principal = caller as Principal | undefined;
  const merchantId = principal?.merchantId;
  const input = { caller, params, query, body, headers, url, ref: { merchantId, id: params.id } };
  const keys = principal ? keysOf(principal, route, { ...input, form }, context.vault) : [];
  let earlier: string | undefined;
  let promised = new Set<string>();
  return route.handle({
    ...context,
    ...input,
    lineage: keys.map(lineageOfKey).at(-1),
    async commit(work) {
      // A handler leaves out its checks for a repeat, so it stays one if the key is taken over meanwhile.
      if (earlier !== undefined && keys.some(({ isReusable }) => isReusable)) return earlier;
      const recorded = async (tx: Tx): Promise<string> => {
        const made = await work(tx);
        promised = tx.promised;
        const subjectId =
          typeof made === 'string' ? made : (Object.values(params)[0] ?? route.name);
        if (route.audited && principal) await audit(tx, principal, route.name, subjectId, body);
        return subjectId;
      };
      const once = keys.reduceRight(
        (inner, key) => (tx) =>
          withKey(tx, { ...key, guardsMoney: !route.movesNoMoney }, () => inner(tx)),
        recorded,
      );
      return commit(context, once);
    },
    async isRepeat() {
      const results = await Promise.all(
        keys.map((key) => context.database.once((db) => findResult(db, key))),
      );
      earlier = results.find(Boolean);
      return earlier !== undefined;
    },
    outcome: (id, load, done, read) => outcome(context, id, load, done, read, promised.delete(id)),
  });
}
