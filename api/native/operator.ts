import { z } from 'zod';
import { ATTENTION_KINDS, type AttentionItem } from '../../core/attention/attention-item.ts';
import { listAudit } from '../../db/access/audit.ts';
import { getAttention, listAttention } from '../../db/attention/items.ts';
import { settleAttentionItem } from '../../services/attention/settle-attention-item.ts';
import { checkLedger } from '../../services/ledger/check-ledger.ts';
import { DEBT_RESOLUTIONS } from '../../services/orders/settle-debt.ts';
import { MATCH_RESOLUTIONS } from '../../services/refunds/match-outside-refund.ts';
import { keyWith } from '../http/access.ts';
import { ok, type Route, route } from '../http/route.ts';
import { Id, Name, Text } from '../http/schemas.ts';
import { PageOf, PageQuery, pageOf } from './lists.ts';

const AttentionResponse = z
  .object({
    id: z.string(),
    kind: z.enum(ATTENTION_KINDS),
    subjectId: z.string(),
    orderId: z.string().nullable(),
    message: z.string(),
    createdAt: z.string(),
    resolvedAt: z.string().nullable(),
    settledBy: z.string().nullable(),
    reason: z.string().nullable(),
  })
  .meta({ id: 'AttentionItem' });

function attentionView(item: AttentionItem): z.infer<typeof AttentionResponse> {
  const { id, kind, subjectId, orderId, message, settledBy, reason } = item;
  return {
    id,
    kind,
    subjectId,
    orderId,
    message,
    settledBy,
    reason,
    createdAt: item.createdAt.toISOString(),
    resolvedAt: item.resolvedAt?.toISOString() ?? null,
  };
}

const Settlement = z.strictObject({
  reason: Text.trim()
    .min(1)
    .meta({ description: 'What you found, and what you did. It is kept with your name.' }),
  outcome: z
    .enum(['approved', 'declined'])
    .optional()
    .meta({ description: "For an unknown outcome: what the processor's own records say." }),
  reference: Name.optional(),
  resolution: z
    .enum([...DEBT_RESOLUTIONS, ...MATCH_RESOLUTIONS])
    .optional()
    .meta({
      description:
        'For money that is owed: paidElsewhere or writtenOff. For an unmatched refund: samePayment or separatePayments.',
    }),
  resume: z.boolean().default(false).meta({
    description:
      'For a payment whose workflow was stopped: carry on, instead of releasing what it holds.',
  }),
});

export const operatorRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/v1/ledger/check',
    name: 'checkLedger',
    summary: 'Recompute from the entries that the books balance and no refund passed its limit',
    access: keyWith('read'),
    response: z.object({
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
    query: PageQuery.extend({
      orderId: Id.optional(),
      state: z.enum(['open', 'resolved']).default('open'),
    }),
    response: PageOf(AttentionResponse),
    async handle({ caller: { merchantId }, query, database }) {
      const items = await listAttention(
        database,
        { merchantId, orderId: query.orderId, open: query.state === 'open' },
        query,
      );
      return ok(pageOf(items, query, attentionView));
    },
  }),
  route({
    method: 'POST',
    path: '/v1/attention/{id}/settle',
    name: 'settleAttention',
    summary: 'Settle an item, with a reason that is kept',
    access: keyWith('admin'),
    audited: true,
    body: Settlement,
    response: AttentionResponse,
    async handle({ ref, caller, body, commit, database, vault }) {
      await commit((tx) => settleAttentionItem(tx, vault, ref, caller.actor, body));
      return ok(attentionView(await getAttention(database, ref)));
    },
  }),
  route({
    method: 'GET',
    path: '/v1/audit',
    name: 'listAudit',
    summary: 'List who changed what',
    access: keyWith('read'),
    query: PageQuery.extend({ subjectId: Id.optional() }),
    response: PageOf(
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
