import { z } from 'zod';
import { DIALECTS, dialectOf } from '../../connectors/dialects/index.ts';
import { PURPOSES, type Purpose } from '../../core/endpoint.ts';
import { invalid, notFound } from '../../core/refusal.ts';
import type { Db } from '../../db/connection.ts';
import type { Tx } from '../../db/database.ts';
import {
  deleteEndpoint,
  findEndpoint,
  listEndpoints,
  type StoredEndpoint,
  saveEndpoint,
} from '../../db/endpoints.ts';
import { keyWith } from '../http/access.ts';
import { NO_CONTENT, ok, type Route, route } from '../http/route.ts';
import { Name, parseWith, Whole, YEAR_SECONDS } from '../http/schemas.ts';
import type { Services } from '../services.ts';
import { PageOf } from './lists.ts';

const Schedule = z
  .array(Whole(0, YEAR_SECONDS))
  .min(1)
  .max(50)
  .refine(
    (offsets) =>
      offsets.every((offset, at) => (at === 0 ? offset === 0 : offset > (offsets[at - 1] ?? 0))),
    'must start at 0 and rise',
  );

/** Any other member is one of the dialect's own settings. */
const EndpointRequest = z.looseObject({
  url: z.string().max(2000),
  dialect: z
    .enum(Object.keys(DIALECTS))
    .optional()
    .meta({ description: 'Else standard, where that serves the purpose.' }),
  secret: Name.optional().meta({ description: 'Else the present one, or a new one.' }),
  password: Name.optional().meta({ description: 'Another name for the secret.' }),
  rotateSecret: z.boolean().default(false),
  timeoutSeconds: Whole(1, 60).optional(),
  postponed: z
    .boolean()
    .default(false)
    .meta({ description: 'Validation: the verdict comes later, by API.' }),
  deadlineSeconds: Whole(1, YEAR_SECONDS)
    .default(86_400)
    .meta({ description: 'For a postponed verdict.' }),
  afterAuthorization: z
    .boolean()
    .optional()
    .meta({ description: 'Validation: ask once the tenders are held.' }),
  required: z
    .boolean()
    .optional()
    .meta({ description: 'Result: undo a payment whose result is not delivered.' }),
  scheduleSeconds: Schedule.optional().meta({ description: 'Attempts, counted from the first.' }),
});

const EndpointAnswer = z
  .looseObject({
    purpose: z.enum(PURPOSES),
    url: z.string(),
    dialect: z.string(),
    secret: z.string().optional().meta({ description: 'Only in the answer to a PUT.' }),
    timeoutSeconds: z.int(),
    postponed: z.boolean(),
    deadlineSeconds: z.int(),
    afterAuthorization: z.boolean(),
    required: z.boolean(),
    scheduleSeconds: z.array(z.int()),
  })
  .meta({ id: 'Endpoint' });

function endpointView({
  merchantId: _,
  sealedSecret: __,
  options,
  ...shown
}: StoredEndpoint): z.infer<typeof EndpointAnswer> {
  return { ...shown, ...options };
}

function purposeOf(params: { purpose: string }): Purpose {
  return parseWith(z.enum(PURPOSES), params.purpose, ['purpose']);
}

async function putEndpoint(
  tx: Tx,
  { http, vault, dev }: Services,
  merchantId: string,
  purpose: Purpose,
  request: z.infer<typeof EndpointRequest>,
): Promise<void> {
  const {
    url,
    secret: given = request.password,
    rotateSecret,
    postponed,
    deadlineSeconds,
  } = request;
  const name =
    request.dialect ??
    Object.keys(DIALECTS).find((key) => DIALECTS[key]?.purposes.includes(purpose)) ??
    '';
  const dialect = dialectOf({ dialect: name });
  const refuse = (field: string, fault: string | undefined | false): void => {
    if (fault) throw invalid('invalid_request', `${field} ${fault}.`, field);
  };
  const notValidation = purpose !== 'validation' && 'is for validation only';
  // The password of Basic authentication goes with every call.
  refuse('url', purpose === 'storeCredit' ? http.secureFaultOf(url, dev) : http.faultOf(url));
  refuse('dialect', !dialect.purposes.includes(purpose) && `has no ${purpose} call`);
  refuse('secret', given !== undefined && dialect.secretFault(given));
  refuse('postponed', postponed && notValidation);
  refuse('afterAuthorization', request.afterAuthorization && notValidation);
  refuse('required', request.required && purpose !== 'result' && 'is for results only');
  const own = Object.entries(request).filter(([key]) => !Object.hasOwn(EndpointRequest.shape, key));
  const before = await findEndpoint(tx, merchantId, purpose);
  const keeps = before?.dialect === name && !rotateSecret;
  const secret =
    given ?? (keeps ? vault.open(merchantId, before.sealedSecret) : dialect.newSecret());
  const { defaults } = dialect;
  await saveEndpoint(tx, {
    merchantId,
    purpose,
    url,
    dialect: name,
    sealedSecret: vault.seal(merchantId, secret),
    postponed,
    deadlineSeconds,
    timeoutSeconds: request.timeoutSeconds ?? defaults.timeoutSeconds,
    scheduleSeconds: request.scheduleSeconds ?? defaults.scheduleSeconds,
    afterAuthorization:
      purpose === 'validation' && (request.afterAuthorization ?? defaults.afterAuthorization),
    required: purpose === 'result' && (request.required ?? defaults.required),
    options: parseWith(dialect.options, Object.fromEntries(own)),
  });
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
    summary: `Set where we call you for one purpose: ${PURPOSES.join(', ')}`,
    access: keyWith('settings'),
    body: EndpointRequest,
    answer: EndpointAnswer,
    audited: true,
    async handle(call) {
      const [{ merchantId }, purpose] = [call.caller, purposeOf(call.params)];
      await call.commit((tx) => putEndpoint(tx, call, merchantId, purpose, call.body));
      const endpoint = await getEndpoint(call.database, merchantId, purpose);
      return ok({
        ...endpointView(endpoint),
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
    answer: PageOf(EndpointAnswer),
    async handle({ caller, database }) {
      const endpoints = await listEndpoints(database, caller.merchantId);
      return ok({ data: endpoints.map(endpointView), nextCursor: null });
    },
  }),
  route({
    method: 'GET',
    path: '/v1/endpoints/{purpose}',
    name: 'getEndpoint',
    summary: 'Read an endpoint',
    access: keyWith('read'),
    answer: EndpointAnswer,
    async handle({ caller, params, database }) {
      return ok(endpointView(await getEndpoint(database, caller.merchantId, purposeOf(params))));
    },
  }),
  route({
    method: 'DELETE',
    path: '/v1/endpoints/{purpose}',
    name: 'deleteEndpoint',
    summary: 'Stop calling you for one purpose',
    access: keyWith('settings'),
    audited: true,
    async handle({ caller, params, commit }) {
      await commit((tx) => deleteEndpoint(tx, caller.merchantId, purposeOf(params)));
      return NO_CONTENT;
    },
  }),
];
