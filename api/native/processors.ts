import { z } from 'zod';
import { DIRECTIONS } from '../../core/processors/routing.ts';
import { findUnused } from '../../db/payments/unused-authorizations.ts';
import {
  getProcessor,
  listProcessors,
  type StoredProcessor,
} from '../../db/processors/processors.ts';
import { releaseUnusedNow } from '../../services/payments/release-unused.ts';
import { receiveEvent } from '../../services/processors/receive-event.ts';
import { requestSync } from '../../services/processors/request-sync.ts';
import { writeProcessor } from '../../services/processors/write-processor.ts';
import { anyone, keyWith } from '../http/access.ts';
import { NO_CONTENT, ok, outcomeOr202, type Route, route } from '../http/route.ts';
import { Name } from '../http/schemas.ts';
import { PageOf } from './lists.ts';
import { NewProcessor, ProcessorChanges } from './processor-request.ts';

const ProcessorResponse = z
  .object({
    id: z.string(),
    number: z.int(),
    name: z.string(),
    kind: z.string(),
    active: z.boolean(),
    priority: z.int(),
    tags: z.array(z.string()),
    currencies: z.array(z.string()),
    payTypes: z.array(z.string()),
    directions: z.array(z.enum(DIRECTIONS)),
    settings: z.record(z.string(), z.unknown()),
    syncedThrough: z
      .string()
      .nullable()
      .meta({ description: 'All that it had listed by then is booked.' }),
  })
  .meta({ id: 'Processor' });

function processorView({
  merchantId: _,
  sealedSecrets: __,
  followedSince: ___,
  syncAskedAt: ____,
  syncedThrough,
  ...shown
}: StoredProcessor): z.infer<typeof ProcessorResponse> {
  return { ...shown, syncedThrough: syncedThrough?.toISOString() ?? null };
}

const MOST_AT_ONCE = 200;
const changing = { access: keyWith('processors'), audited: true, hasPasswords: true };

export const processorRoutes: Route[] = [
  route({
    ...changing,
    method: 'POST',
    path: '/v1/processors',
    name: 'createProcessor',
    summary: 'Set up a processor',
    body: NewProcessor,
    response: ProcessorResponse,
    statuses: [201],
    async handle(call) {
      const { merchantId } = call.caller;
      const id = await call.commit((tx) =>
        writeProcessor(tx, call, { merchantId, id: null }, call.body),
      );
      return {
        status: 201,
        body: processorView(await getProcessor(call.database, { merchantId, id })),
      };
    },
  }),
  route({
    ...changing,
    method: 'PUT',
    path: '/v1/processors/{id}',
    name: 'changeProcessor',
    summary: 'Change what is given. A new URL needs the secrets again',
    body: ProcessorChanges,
    response: ProcessorResponse,
    async handle(call) {
      await call.commit((tx) => writeProcessor(tx, call, call.ref, call.body));
      return ok(processorView(await getProcessor(call.database, call.ref)));
    },
  }),
  route({
    ...changing,
    method: 'DELETE',
    path: '/v1/processors/{id}',
    name: 'retireProcessor',
    summary: 'Give a processor no new payments. It still captures and refunds its old ones',
    async handle(call) {
      await call.commit((tx) => writeProcessor(tx, call, call.ref, { active: false }));
      return NO_CONTENT;
    },
  }),
  route({
    method: 'GET',
    path: '/v1/processors',
    name: 'listProcessors',
    summary: 'List processors, in the order in which they are tried',
    access: keyWith('read'),
    response: PageOf(ProcessorResponse),
    handle: async ({ caller: { merchantId }, database }) =>
      ok({
        data: (await listProcessors(database, { merchantId })).map(processorView),
        nextCursor: null,
      }),
  }),
  route({
    method: 'GET',
    path: '/v1/processors/{id}',
    name: 'getProcessor',
    summary: 'Read a processor',
    access: keyWith('read'),
    response: ProcessorResponse,
    handle: async ({ ref, database }) => ok(processorView(await getProcessor(database, ref))),
  }),
  route({
    method: 'POST',
    path: '/v1/processors/{id}/events',
    name: 'receiveProcessorEvent',
    summary: 'Where a processor reports outcomes, and what has happened without us',
    access: { ...anyone, description: "Needs the processor's signature." },
    body: z.string(),
    bodyFormat: 'text',
    async handle(call) {
      await receiveEvent(call, call.params.id, { headers: call.headers, body: call.body });
      return NO_CONTENT;
    },
  }),
  route({
    method: 'POST',
    path: '/v1/processors/{id}/sync',
    name: 'syncProcessor',
    summary: 'Ask a processor now what has moved there, without waiting for the schedule',
    access: keyWith('processors'),
    audited: true,
    body: z.strictObject({}),
    response: ProcessorResponse,
    statuses: [201, 202],
    async handle({ ref, commit, outcome }) {
      await commit((tx) => requestSync(tx, ref));
      const done = ({ syncAskedAt, syncedThrough }: StoredProcessor): boolean =>
        syncAskedAt !== null && syncedThrough !== null && syncedThrough >= syncAskedAt;
      const processor = await outcome(ref.id, (db) => getProcessor(db, ref), done);
      return outcomeOr202(done(processor), processorView(processor));
    },
  }),
  route({
    method: 'POST',
    path: '/v1/reversals',
    name: 'reverseUnused',
    summary:
      'Release unused authorizations of closed and canceled orders now, without waiting for the schedule',
    access: keyWith('payments'),
    audited: true,
    body: z.strictObject({ payType: Name.optional() }),
    response: z.object({
      paymentIds: z.array(z.string()).meta({ description: 'Empty if the request is a repeat.' }),
      more: z.boolean().meta({ description: 'Call again for the rest.' }),
    }),
    statuses: [202],
    async handle({ caller: { merchantId }, body: { payType }, commit, database }) {
      const scope = { merchantId, payType };
      let paymentIds: string[] = [];
      await commit(async (tx) => {
        paymentIds = await releaseUnusedNow(tx, scope, MOST_AT_ONCE);
      });
      const more = (await findUnused(database, scope, 1)).length > 0;
      return { status: 202, body: { paymentIds, more } };
    },
  }),
];
