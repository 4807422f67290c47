import { z } from 'zod';
import { DIALECTS, dialectOf } from '../../connectors/dialects/index.ts';
import { type Endpoint, PURPOSES, type Purpose } from '../../core/endpoint.ts';
import { invalid, notFound } from '../../core/refusal.ts';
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

const EndpointRequest = z.strictObject({
  url: z.string().max(2000),
  dialect: z.enum(Object.keys(DIALECTS)).default('standard'),
  secret: Name.optional().meta({ description: 'Else the present one, or a new one.' }),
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
  .object({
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
  ...shown
}: StoredEndpoint): Omit<Endpoint, 'merchantId'> {
  return shown;
}

function purposeOf(params: { purpose: string }): Purpose {
  return parseWith(z.enum(PURPOSES), params.purpose, ['purpose']);
}

async function putEndpoint(
  { database, http, vault }: Services,
  merchantId: string,
  purpose: Purpose,
  { secret: given, rotateSecret, ...settings }: z.infer<typeof EndpointRequest>,
): Promise<z.infer<typeof EndpointAnswer>> {
  const dialect = dialectOf(settings);
  const refuse = (field: string, fault: string | undefined | false): void => {
    if (fault) throw invalid('invalid_request', `${field} ${fault}.`, field);
  };
  refuse('url', http.faultOf(settings.url));
  refuse('dialect', !dialect.purposes.includes(purpose) && `has no ${purpose} call`);
  refuse('secret', given !== undefined && dialect.secretFault(given));
  refuse('postponed', settings.postponed && purpose !== 'validation' && 'is for validation only');
  refuse(
    'afterAuthorization',
    settings.afterAuthorization && purpose !== 'validation' && 'is for validation only',
  );
  refuse('required', settings.required && purpose !== 'result' && 'is for results only');
  const before = await findEndpoint(database, merchantId, purpose);
  const keeps = before?.dialect === settings.dialect && !rotateSecret;
  const secret =
    given ?? (keeps ? vault.open(merchantId, before.sealedSecret) : dialect.newSecret());
  const sealedSecret = vault.seal(merchantId, secret);
  const endpoint = { merchantId, purpose, ...dialect.defaults, ...settings, sealedSecret };
  await saveEndpoint(database, endpoint);
  return { ...endpointView(endpoint), secret };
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
    handle: async (call) =>
      ok(await putEndpoint(call, call.caller.merchantId, purposeOf(call.params), call.body)),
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
      const endpoint = await findEndpoint(database, caller.merchantId, purposeOf(params));
      if (!endpoint) throw notFound('endpoint', params.purpose);
      return ok(endpointView(endpoint));
    },
  }),
  route({
    method: 'DELETE',
    path: '/v1/endpoints/{purpose}',
    name: 'deleteEndpoint',
    summary: 'Stop calling you for one purpose',
    access: keyWith('settings'),
    async handle({ caller, params, database }) {
      await deleteEndpoint(database, caller.merchantId, purposeOf(params));
      return NO_CONTENT;
    },
  }),
];
