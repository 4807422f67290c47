import { z } from 'zod';
import { SCOPES } from '../../core/access/access.ts';
import {
  type ApiKey,
  createApiKey,
  getApiKey,
  listApiKeys,
  revokeApiKey,
} from '../../db/access/api-keys.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { retireApiKey } from '../../services/access/retire-api-key.ts';
import { keyWith } from '../http/access.ts';
import {
  type Call,
  NO_CONTENT,
  ok,
  type Principal,
  type Reply,
  type Route,
  route,
} from '../http/route.ts';
import { Name, Whole } from '../http/schemas.ts';
import { PageOf } from './lists.ts';

export const NewKey = z.strictObject({
  name: Name,
  scopes: z.array(z.enum(SCOPES)).min(1).max(SCOPES.length),
});

const KeyResponse = z
  .object({
    id: z.string(),
    name: z.string(),
    scopes: z.array(z.enum(SCOPES)),
    createdAt: z.string(),
    revokedAt: z.string().nullable(),
    key: z.string().optional().meta({ description: 'Shown once, and not to a repeated request.' }),
  })
  .meta({ id: 'ApiKey' });
type KeyResponse = z.infer<typeof KeyResponse>;

function keyView({ id, name, scopes, createdAt, revokedAt }: ApiKey): KeyResponse {
  return {
    id,
    name,
    scopes,
    createdAt: createdAt.toISOString(),
    revokedAt: revokedAt?.toISOString() ?? null,
  };
}

async function issue(
  {
    caller: { merchantId },
    commit,
    database,
  }: Pick<Call<Principal>, 'caller' | 'commit' | 'database'>,
  termsOf: (tx: Tx) => Promise<z.infer<typeof NewKey>>,
): Promise<Reply<KeyResponse>> {
  let key: string | undefined;
  const id = await commit(async (tx) => {
    const [{ name, scopes }, made] = [await termsOf(tx), newId('key')];
    key = await createApiKey(tx, merchantId, name, scopes, made);
    return made;
  });
  return { status: 201, body: { ...keyView(await getApiKey(database, { merchantId, id })), key } };
}

const changing = { access: keyWith('admin'), audited: true };

export const keyRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/v1/keys',
    name: 'listKeys',
    summary: 'List API keys',
    access: keyWith('read'),
    response: PageOf(KeyResponse),
    handle: async ({ caller, database }) =>
      ok({ data: (await listApiKeys(database, caller.merchantId)).map(keyView), nextCursor: null }),
  }),
  route({
    ...changing,
    method: 'POST',
    path: '/v1/keys',
    name: 'createKey',
    summary: 'Make an API key',
    body: NewKey,
    response: KeyResponse,
    statuses: [201],
    handle: (call) => issue(call, async () => call.body),
  }),
  route({
    ...changing,
    method: 'POST',
    path: '/v1/keys/{id}/rotate',
    name: 'rotateKey',
    summary: 'Make a key like this one, which then works for a while longer',
    body: z.strictObject({ graceSeconds: Whole(0, 30 * 86_400).default(86_400) }),
    response: KeyResponse,
    statuses: [201],
    handle: (call) => issue(call, (tx) => retireApiKey(tx, call.ref, call.body.graceSeconds)),
  }),
  route({
    ...changing,
    method: 'DELETE',
    path: '/v1/keys/{id}',
    name: 'revokeKey',
    summary: 'End a key now',
    async handle({ ref, commit }) {
      await commit(async (tx) => revokeApiKey(tx, await getApiKey(tx, ref), tx.now));
      return NO_CONTENT;
    },
  }),
];
