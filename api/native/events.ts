import { z } from 'zod';
import { PURPOSES } from '../../core/callbacks/endpoint.ts';
import { EVENT_STATES, type MerchantEvent } from '../../core/callbacks/event.ts';
import type { Ref } from '../../core/ref.ts';
import { type Call, callsAbout } from '../../db/callbacks/calls.ts';
import { getEvent, listEvents } from '../../db/callbacks/events.ts';
import type { Db } from '../../db/client/connection.ts';
import { resendEvent } from '../../services/callbacks/resend-event.ts';
import { keyWith } from '../http/access.ts';
import type { Principal } from '../http/route.ts';
import { ok, type Route, route } from '../http/route.ts';
import { Id, Name } from '../http/schemas.ts';
import { AttemptResponse, attemptsOf } from './calls.ts';
import { PageOf, PageQuery, pageOf } from './lists.ts';
import { urlFor } from './redaction.ts';

const EventResponse = z
  .object({
    id: z.string(),
    purpose: z.enum([...PURPOSES, 'email']),
    type: z.string(),
    orderId: z.string().nullable(),
    subjectId: z.string(),
    state: z.enum(EVENT_STATES),
    round: z.int(),
    url: z
      .string()
      .nullable()
      .meta({ description: "The payment's own, instead of the endpoint's." }),
    refusal: z.string().nullable(),
    data: z.record(z.string(), z.unknown()),
    attempts: z.array(AttemptResponse),
    erasedAt: z.string().nullable(),
    createdAt: z.string(),
  })
  .meta({ id: 'Event' });
type EventResponse = z.infer<typeof EventResponse>;

function eventView(
  reader: Principal,
  { merchantId: _, awaited: __, erasedAt, ...event }: MerchantEvent,
  calls: Call[],
): EventResponse {
  return {
    ...event,
    url: event.url && urlFor(reader, event.url),
    attempts: attemptsOf(reader, event, calls),
    erasedAt: erasedAt?.toISOString() ?? null,
    createdAt: event.createdAt.toISOString(),
  };
}

async function loadEvent(db: Db, reader: Principal, ref: Ref): Promise<EventResponse> {
  return eventView(reader, await getEvent(db, ref), await callsAbout(db, ref.merchantId, [ref.id]));
}

export const eventRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/v1/calls',
    name: 'listCalls',
    summary: "Read our calls about one record, such as the question of a payment's providers",
    access: keyWith('read'),
    query: z.strictObject({ subjectId: Id }),
    response: PageOf(AttemptResponse),
    handle: async ({ caller, query: { subjectId: id }, database }) =>
      ok({
        data: attemptsOf(caller, { id }, await callsAbout(database, caller.merchantId, [id])),
        nextCursor: null,
      }),
  }),
  route({
    method: 'GET',
    path: '/v1/events',
    name: 'listEvents',
    summary: 'List events, with every attempt to deliver them',
    access: keyWith('read'),
    query: PageQuery.extend({
      orderId: Id.optional(),
      subjectId: Id.optional(),
      type: Name.optional(),
      state: z.enum(EVENT_STATES).optional(),
    }),
    response: PageOf(EventResponse),
    async handle({ caller, query: { limit, cursor, ...filter }, database }) {
      const { merchantId } = caller;
      const events = await listEvents(database, { ...filter, merchantId }, { limit, cursor });
      const calls = await callsAbout(
        database,
        merchantId,
        events.map(({ id }) => id),
      );
      return ok(pageOf(events, { limit }, (event) => eventView(caller, event, calls)));
    },
  }),
  route({
    method: 'GET',
    path: '/v1/events/{id}',
    name: 'getEvent',
    summary: 'Read an event, with every attempt to deliver it',
    access: keyWith('read'),
    response: EventResponse,
    handle: async ({ caller, ref, database }) => ok(await loadEvent(database, caller, ref)),
  }),
  route({
    method: 'POST',
    path: '/v1/events/{id}/resend',
    name: 'resendEvent',
    summary: 'Send an event again, under the same id and on the whole schedule',
    access: keyWith('settings'),
    body: z.strictObject({}),
    response: EventResponse,
    statuses: [202],
    audited: true,
    async handle({ caller, ref, commit, database }) {
      await commit((tx) => resendEvent(tx, ref));
      return { status: 202, body: await loadEvent(database, caller, ref) };
    },
  }),
];
