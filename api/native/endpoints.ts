import { z } from 'zod';
import { PURPOSES, type Purpose } from '../../core/callbacks/endpoint.ts';
import { notFound } from '../../core/refusal.ts';
import {
  deleteEndpoint,
  findEndpoint,
  listEndpoints,
  type StoredEndpoint,
} from '../../db/callbacks/endpoints.ts';
import type { Db } from '../../db/client/connection.ts';
import { ensureSigner } from '../../services/callbacks/ensure-signer.ts';
import { putEndpoint } from '../../services/callbacks/put-endpoint.ts';
import { parseWith } from '../../services/parse-input.ts';
import { keyWith } from '../http/access.ts';
import type { Principal } from '../http/route.ts';
import { NO_CONTENT, ok, type Route, route } from '../http/route.ts';
import { EndpointRequest, endpointInputOf } from './endpoint-request.ts';
import { PageOf } from './lists.ts';
import { urlFor } from './redaction.ts';

const EndpointResponse = z
  .looseObject({
    purpose: z.enum(PURPOSES),
    url: z.string(),
    dialect: z.string(),
    secret: z.string().optional().meta({ description: 'Only in the answer to a PUT.' }),
    previousSecretExpiresAt: z.string().nullable(),
    overridable: z.boolean(),
    timeoutSeconds: z.int(),
    postponed: z.boolean(),
    deadlineSeconds: z.int(),
    afterAuthorization: z.boolean(),
    required: z.boolean(),
    scheduleSeconds: z.array(z.int()),
  })
  .meta({ id: 'Endpoint' });

function endpointView(
  {
    merchantId: _,
    sealedSecret: __,
    sealedPreviousSecret: ___,
    capabilities: ____,
    previousSecretExpiresAt,
    options,
    ...shown
  }: StoredEndpoint,
  reader: Principal,
): z.infer<typeof EndpointResponse> {
  const settings = Object.entries({ ...options, url: shown.url }).map(([name, value]) => [
    name,
    typeof value === 'string' ? urlFor(reader, value) : value,
  ]);
  return {
    ...shown,
    ...Object.fromEntries(settings),
    previousSecretExpiresAt: previousSecretExpiresAt?.toISOString() ?? null,
  };
}

function purposeOf(params: { purpose: string }): Purpose {
  return parseWith(z.enum(PURPOSES), params.purpose, ['purpose']);
}

async function getEndpoint(db: Db, merchantId: string, purpose: Purpose): Promise<StoredEndpoint> {
  const endpoint = await findEndpoint(db, merchantId, purpose);
  if (!endpoint) throw notFound('endpoint', purpose);
  return endpoint;
}

export const endpointRoutes: Route[] = [
  route({
    method: 'PUT',
    path: '/v1/endpoints/{purpose}',
    name: 'putEndpoint',
    movesNoMoney: true,
    summary: `Set where we call you for one purpose: ${PURPOSES.join(', ')}`,
    access: keyWith('settings'),
    body: EndpointRequest,
    response: EndpointResponse,
    audited: true,
    async handle(call) {
      const [{ merchantId }, purpose] = [call.caller, purposeOf(call.params)];
      await call.commit((tx) =>
        putEndpoint(tx, call, merchantId, purpose, endpointInputOf(call.body)),
      );
      const endpoint = await getEndpoint(call.database, merchantId, purpose);
      return ok({
        ...endpointView(endpoint, call.caller),
        secret: call.vault.open(merchantId, endpoint.sealedSecret),
      });
    },
  }),
  route({
    method: 'GET',
    path: '/v1/endpoints',
    name: 'listEndpoints',
    summary: 'List endpoints',
    access: keyWith('read'),
    response: PageOf(EndpointResponse),
    async handle({ caller, database }) {
      const endpoints = await listEndpoints(database, caller.merchantId);
      return ok({ data: endpoints.map((it) => endpointView(it, caller)), nextCursor: null });
    },
  }),
  route({
    method: 'GET',
    path: '/v1/endpoints/{purpose}',
    name: 'getEndpoint',
    summary: 'Read an endpoint',
    access: keyWith('read'),
    response: EndpointResponse,
    async handle({ caller, params, database }) {
      return ok(
        endpointView(await getEndpoint(database, caller.merchantId, purposeOf(params)), caller),
      );
    },
  }),
  route({
    method: 'GET',
    path: '/v1/certificate',
    name: 'getCertificate',
    summary: 'The certificate, in PEM, against which to verify our PKCS#7 messages',
    access: keyWith('read'),
    response: z.string(),
    responseType: 'application/x-pem-file',
    handle: async (call) =>
      ok((await ensureSigner(call.database, call, call.caller.merchantId)).certificate),
  }),
  route({
    method: 'DELETE',
    path: '/v1/endpoints/{purpose}',
    name: 'deleteEndpoint',
    movesNoMoney: true,
    summary: 'Stop calling you for one purpose',
    access: keyWith('settings'),
    audited: true,
    async handle({ caller, params, commit }) {
      await commit((tx) => deleteEndpoint(tx, caller.merchantId, purposeOf(params)));
      return NO_CONTENT;
    },
  }),
];
