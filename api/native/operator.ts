import { z } from 'zod';
import { ATTENTION_KINDS, type AttentionItem, listAttention } from '../../db/attention.ts';
import { listAudit } from '../../db/audit.ts';
import { checkLedger } from '../../db/ledger-check.ts';
import { keyWith } from '../http/access.ts';
import { ok, type Route, route } from '../http/route.ts';
import { Id } from '../http/schemas.ts';
import { PageOf, PageQuery, pageOf } from './lists.ts';

const AttentionAnswer = z
  .object({
    id: z.string(),
    kind: z.enum(ATTENTION_KINDS),
    subjectId: z.string(),
    orderId: z.string().nullable(),
    message: z.string(),
    createdAt: z.string(),
  })
  .meta({ id: 'AttentionItem' });

function attentionView(item: AttentionItem): z.infer<typeof AttentionAnswer> {
  const { id, kind, subjectId, orderId, message, createdAt } = item;
  return { id, kind, subjectId, orderId, message, createdAt: createdAt.toISOString() };
}

export const operatorRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/v1/ledger/check',
    name: 'checkLedger',
    summary: 'Recompute from the entries that the books balance and no refund passed its limit',
    access: keyWith('read'),
    answer: z.object({
      ok: z.boolean(),
      problems: z.array(z.object({ code: z.string(), subject: z.string(), message: z.string() })),
    }),
    async handle({ caller, database }) {
      const problems = await database.snapshot((db) => checkLedger(db, caller.merchantId));
      return ok({ ok: problems.length === 0, problems });
    },
  }),
  route({
    method: 'GET',
    path: '/v1/attention',
    name: 'listAttention',
    summary: 'List what needs an operator',
    access: keyWith('read'),
    query: PageQuery.extend({ orderId: Id.optional() }),
    answer: PageOf(AttentionAnswer),
    async handle({ caller: { merchantId }, query, database }) {
      const items = await listAttention(database, { merchantId, orderId: query.orderId }, query);
      return ok(pageOf(items, query, attentionView));
    },
  }),
  route({
    method: 'GET',
    path: '/v1/audit',
    name: 'listAudit',
    summary: 'List who changed what',
    access: keyWith('read'),
    query: PageQuery.extend({ subjectId: Id.optional() }),
    answer: PageOf(
      z.object({
        id: z.string(),
        actor: z.string(),
        action: z.string(),
        subjectId: z.string(),
        details: z.unknown(),
        createdAt: z.string(),
      }),
    ),
    async handle({ caller: { merchantId }, query, database }) {
      const entries = await listAudit(database, { merchantId, subjectId: query.subjectId }, query);
      return ok(
        pageOf(entries, query, ({ merchantId: _, ...entry }) => ({
          ...entry,
          createdAt: entry.createdAt.toISOString(),
        })),
      );
    },
  }),
];
