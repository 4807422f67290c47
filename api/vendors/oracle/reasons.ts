import { z } from 'zod';
import {
  REASON_KINDS,
  type Reason,
  type ReasonKey,
  type ReasonKind,
} from '../../../core/appeasements/vocabulary.ts';
import { invalid, notFound } from '../../../core/refusal.ts';
import { translated } from '../../../core/translations.ts';
import { deleteReason, getReason } from '../../../db/appeasements/catalog.ts';
import { searchReasons } from '../../../db/appeasements/catalog-search.ts';
import { newId } from '../../../db/ids.ts';
import { changeReason } from '../../../services/appeasements/change-reason.ts';
import { createReason } from '../../../services/appeasements/create-reason.ts';
import { ok, type Route, route } from '../../http/route.ts';
import { Id, Name } from '../../http/schemas.ts';
import { requireLanguage, staff } from './access.ts';
import { reasonAttributes } from './attributes.ts';
import { ListOf, ListQuery, listed, mapFound, searchOf } from './lists.ts';

/** Optional here and required below, because the vendor has error codes of its own for them. */
const ReasonQuery = z.object({
  type: z
    .string()
    .optional()
    .meta({ description: `One of ${REASON_KINDS.join(', ')}.` }),
  id: Id.optional(),
});

const ReasonRequest = z
  .object({ id: Id, active: z.boolean(), description: Name, readableDescription: Name })
  .partial();

const ReasonResponse = z
  .object({
    id: z.string(),
    active: z.boolean(),
    description: z.string(),
    readableDescription: z.string().nullable(),
  })
  .meta({ id: 'Reason' });

function reasonView(
  { id, active, description, translations }: Reason,
  language: string,
): z.infer<typeof ReasonResponse> {
  return {
    id,
    active,
    description,
    readableDescription: translated(translations, language).readableDescription ?? null,
  };
}

function kindOf({ type }: z.infer<typeof ReasonQuery>): ReasonKind {
  const kind = REASON_KINDS.find((candidate) => candidate === type);
  if (!kind)
    throw invalid('invalid_reason_type', `type must be one of ${REASON_KINDS.join(', ')}.`, 'type');
  return kind;
}

function keyOf(
  { merchantId }: { merchantId: string },
  query: z.infer<typeof ReasonQuery>,
): ReasonKey {
  const kind = kindOf(query);
  if (query.id === undefined) throw invalid('reason_id_required', 'id is required.', 'id');
  return { merchantId, kind, id: query.id };
}

export const agentReasonRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/ccagent/v1/reasons',
    name: 'agentListReasons',
    summary: 'Search reasons',
    access: staff('agent'),
    query: ListQuery.extend({ type: ReasonQuery.shape.type }),
    response: ListOf(ReasonResponse),
    handle(call) {
      const { merchantId, language } = call.caller;
      return listed(call, async (search) =>
        mapFound(
          await searchReasons(
            call.database,
            { merchantId, kind: kindOf(call.query) },
            reasonAttributes(language),
            search,
          ),
          (reason) => reasonView(reason, language),
        ),
      );
    },
  }),
  route({
    method: 'GET',
    path: '/ccagent/v1/reasons/{id}',
    name: 'agentGetReason',
    summary: 'Read a reason',
    access: staff('agent'),
    query: ReasonQuery.omit({ id: true }),
    response: ReasonResponse,
    handle: async ({ ref, caller, query, database }) =>
      ok(reasonView(await getReason(database, { ...ref, kind: kindOf(query) }), caller.language)),
  }),
];

const admin = { path: '/ccadmin/v1/reasons', access: staff('admin') } as const;

export const adminReasonRoutes: Route[] = [
  route({
    ...admin,
    method: 'GET',
    name: 'adminListReasons',
    summary: 'List reasons as a bare array, or read the one with this id',
    query: ListQuery.extend(ReasonQuery.shape),
    response: z.union([z.array(ReasonResponse), ReasonResponse]),
    async handle({ caller, query, database }) {
      const { merchantId, language } = caller;
      if (query.id !== undefined)
        return ok(reasonView(await getReason(database, keyOf(caller, query)), language));
      const { items } = await searchReasons(
        database,
        { merchantId, kind: kindOf(query) },
        reasonAttributes(language),
        searchOf(query),
      );
      return ok(items.map((reason) => reasonView(reason, language)));
    },
  }),
  ...(['POST', 'PUT'] as const).map((method) =>
    route({
      ...admin,
      method,
      name: method === 'POST' ? 'createReason' : 'updateReason',
      summary: method === 'POST' ? 'Create a reason' : 'Change a reason, or translate it',
      audited: true,
      query: ReasonQuery,
      body: ReasonRequest,
      response: ReasonResponse,
      async handle({ caller, query, body, headers, commit, database }) {
        const [isNew, language] = [method === 'POST', requireLanguage(headers)];
        const key = keyOf(caller, {
          ...query,
          id: isNew ? (body.id ?? newId('rsn')) : (query.id ?? body.id),
        });
        const write = isNew ? createReason : changeReason;
        const id = await commit((tx) => write(tx, key, body, language));
        return ok(reasonView(await getReason(database, { ...key, id }), language));
      },
    }),
  ),
  route({
    ...admin,
    method: 'DELETE',
    name: 'deleteReason',
    summary: 'Delete a reason. Appeasements that were given for it keep its id',
    audited: true,
    query: ReasonQuery,
    response: z.object({}),
    async handle({ caller, query, commit }) {
      const key = keyOf(caller, query);
      await commit(async (tx) => {
        if (!(await deleteReason(tx, key))) throw notFound('reason', key.id);
        return key.id;
      });
      return ok({});
    },
  }),
];
