import { z } from 'zod';
import { FLOWS, isWaiting, SOURCE_STATES } from '../../core/sources/source.ts';
import { sourceView } from '../../core/sources/view.ts';
import { getSource, listSources } from '../../db/sources/sources.ts';
import { attachSource } from '../../services/sources/attach-source.ts';
import { cancelSource } from '../../services/sources/cancel-source.ts';
import { createSource } from '../../services/sources/create-source.ts';
import { detachSource } from '../../services/sources/detach-source.ts';
import { keyWith } from '../http/access.ts';
import { NO_CONTENT, ok, type Route, route } from '../http/route.ts';
import { Id } from '../http/schemas.ts';
import { PageOf, PageQuery, pageOf } from './lists.ts';
import { withActionUrlFor } from './redaction.ts';
import { SourceRequest, sourceInputOf } from './source-request.ts';

const text = z.string().nullable();

export const SourceResponse = z
  .looseObject({
    id: z.string(),
    type: z.string(),
    flow: z.enum(FLOWS),
    state: z.enum(SOURCE_STATES),
    reusable: z.boolean(),
    customerId: text,
    upstreamId: text,
    amount: text,
    currency: z.string(),
    actionUrl: text.meta({
      description: 'Where the customer confirms it, or learns where to send the money.',
    }),
    expiresAt: text,
    createdAt: z.string(),
  })
  .meta({ id: 'Source' });

const access = keyWith('payments');

export const sourceRoutes: Route[] = [
  route({
    method: 'POST',
    path: '/v1/sources',
    name: 'createSource',
    summary: 'Record a way to pay, or start one that the customer must confirm',
    access,
    body: SourceRequest,
    response: SourceResponse,
    statuses: [201],
    async handle(call) {
      const { merchantId } = call.caller;
      const id = await call.commit((tx) =>
        createSource(tx, call, merchantId, sourceInputOf(call.body)),
      );
      const source = await call.outcome(
        id,
        (db) => getSource(db, { merchantId, id }),
        (it) => !isWaiting(it) || it.actionUrl !== null,
      );
      return { status: 201, body: sourceView(source) };
    },
  }),
  route({
    method: 'GET',
    path: '/v1/sources',
    name: 'listSources',
    summary: "List sources, or one customer's saved ones",
    access: keyWith('read'),
    query: PageQuery.extend({ customerId: Id.optional() }),
    response: PageOf(SourceResponse),
    handle: async ({ caller, query, database }) =>
      ok(
        pageOf(
          await listSources(
            database,
            { merchantId: caller.merchantId, customerId: query.customerId },
            query,
          ),
          query,
          (it) => withActionUrlFor(caller, sourceView(it)),
        ),
      ),
  }),
  route({
    method: 'GET',
    path: '/v1/sources/{id}',
    name: 'getSource',
    summary: 'Read a source',
    access: keyWith('read'),
    response: SourceResponse,
    handle: async ({ caller, ref, database }) =>
      ok(withActionUrlFor(caller, sourceView(await getSource(database, ref)))),
  }),
  route({
    method: 'POST',
    path: '/v1/sources/{id}/cancel',
    name: 'cancelSource',
    summary: 'Give up a source',
    access,
    audited: true,
    body: z.strictObject({}),
    response: SourceResponse,
    async handle({ ref, commit, database }) {
      await commit((tx) => cancelSource(tx, ref));
      return ok(sourceView(await getSource(database, ref)));
    },
  }),
  route({
    method: 'POST',
    path: '/v1/customers/{id}/sources/{sourceId}',
    name: 'attachSource',
    summary:
      'Save a source to a customer, which makes it reusable once any `actionUrl` is confirmed',
    access,
    audited: true,
    response: SourceResponse,
    async handle(call) {
      const source = { ...call.ref, id: call.params.sourceId };
      await attachSource(call, call.ref, source);
      return ok(sourceView(await getSource(call.database, source)));
    },
  }),
  route({
    method: 'DELETE',
    path: '/v1/customers/{id}/sources/{sourceId}',
    name: 'detachSource',
    summary: 'Remove a saved source, which cancels it',
    access,
    audited: true,
    async handle({ ref, params, commit }) {
      await commit((tx) => detachSource(tx, ref, params.sourceId));
      return NO_CONTENT;
    },
  }),
];
