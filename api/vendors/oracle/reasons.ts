import { z } from 'zod';
import {
  REASON_KINDS,
  type Reason,
  type ReasonKind,
} from '../../../core/appeasements/vocabulary.ts';
import { conflict, invalid, notFound } from '../../../core/refusal.ts';
import { translated, withTranslation } from '../../../core/translations.ts';
import { deleteReason, reasonsOf, saveReason } from '../../../db/appeasements/catalog.ts';
import { searchReasons } from '../../../db/appeasements/catalog-search.ts';
import type { Db } from '../../../db/client/connection.ts';
import type { Tx } from '../../../db/client/database.ts';
import { newId } from '../../../db/ids.ts';
import { lockMerchant } from '../../../db/settings/merchants.ts';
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

type Key = Pick<Reason, 'merchantId' | 'kind' | 'id'>;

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

function keyOf({ merchantId }: { merchantId: string }, query: z.infer<typeof ReasonQuery>): Key {
  const kind = kindOf(query);
  if (query.id === undefined) throw invalid('reason_id_required', 'id is required.', 'id');
  return { merchantId, kind, id: query.id };
}

async function findReason(db: Db, { merchantId, kind, id }: Key): Promise<Reason | undefined> {
  return (await reasonsOf(db, merchantId, kind)).find((reason) => reason.id === id);
}

async function getReason(db: Db, key: Key): Promise<Reason> {
  const reason = await findReason(db, key);
  if (!reason) throw notFound('reason', key.id);
  return reason;
}

async function writeReason(
  tx: Tx,
  key: Key,
  input: z.infer<typeof ReasonRequest>,
  { language, isNew }: { language: string; isNew: boolean },
): Promise<string> {
  await lockMerchant(tx, key.merchantId);
  const before = await (isNew ? findReason : getReason)(tx, key);
  if (isNew && before)
    throw conflict('reason_exists', `The reason "${key.id}" exists already.`, { field: 'id' });
  const { active = before?.active, description = before?.description, readableDescription } = input;
  if (
    active === undefined ||
    description === undefined ||
    (isNew && readableDescription === undefined)
  ) {
    throw invalid('invalid_reason', 'A reason needs active, description and readableDescription.');
  }
  const translations = withTranslation(before?.translations ?? {}, language, {
    readableDescription,
  });
  await saveReason(tx, { ...key, active, description, translations });
  return key.id;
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
        const id = await commit((tx) => writeReason(tx, key, body, { language, isNew }));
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
