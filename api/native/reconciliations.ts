import { z } from 'zod';
import { readSettlementFile } from '../../connectors/settlement-file/index.ts';
import { getProcessor } from '../../db/processors/processors.ts';
import {
  getReconciliation,
  listReconciliations,
  type Reconciliation,
} from '../../db/processors/reconciliations.ts';
import { reconcileSettlement } from '../../services/processors/reconcile-settlement.ts';
import { keyWith } from '../http/access.ts';
import { ok, type Route, route } from '../http/route.ts';
import { CurrencyCode, Instant } from '../http/schemas.ts';
import { PageOf, PageQuery, pageOf } from './lists.ts';

const text = z.string().nullable();
const Findings = z.array(
  z.object({
    reference: text,
    line: z.int().nullable(),
    operationId: text,
    orderId: text,
    theirs: text,
    ours: text,
  }),
);
const head = { id: z.string(), processorId: z.string(), createdAt: z.string() };

const ReconciliationResponse = z
  .object({
    ...head,
    from: z.string(),
    to: z.string(),
    matched: Findings,
    different: Findings,
    missing: Findings,
    extra: Findings,
  })
  .meta({ id: 'Reconciliation' });

function view({
  id,
  processorId,
  createdAt,
  report,
}: Reconciliation): z.infer<typeof ReconciliationResponse> {
  return { id, processorId, createdAt: createdAt.toISOString(), ...report };
}

const Moment = z.preprocess(
  (value) => (/^\d{4}-\d\d-\d\d$/.test(String(value)) ? `${value}T00:00:00Z` : value),
  Instant,
);

const FileQuery = z
  .strictObject({
    from: Moment,
    to: Moment.meta({ description: 'Not included.' }),
    currency: CurrencyCode.meta({ description: 'For a file with no currency column.' }),
    decimal: z.enum(['point', 'comma']),
  })
  .partial();

export const reconciliationRoutes: Route[] = [
  route({
    method: 'POST',
    path: '/v1/processors/{id}/reconciliations',
    name: 'reconcile',
    summary: "Compare a processor's settlement CSV, sent as the body, with our records",
    access: keyWith('admin'),
    audited: true,
    query: FileQuery,
    body: z.custom<Buffer>(Buffer.isBuffer).meta({ type: 'string' }),
    bodyFormat: 'file',
    response: ReconciliationResponse,
    statuses: [201],
    async handle({ ref, query, body, commit, database }) {
      const processor = await getProcessor(database, ref);
      const rows = readSettlementFile(body, query);
      const id = await commit((tx) => reconcileSettlement(tx, processor, rows, query));
      return { status: 201, body: view(await getReconciliation(database, { ...ref, id })) };
    },
  }),
  route({
    method: 'GET',
    path: '/v1/reconciliations',
    name: 'listReconciliations',
    summary: 'List reconciliations, with their counts',
    access: keyWith('read'),
    query: PageQuery,
    response: PageOf(
      z.object({ ...head, matched: z.int(), different: z.int(), missing: z.int(), extra: z.int() }),
    ),
    handle: async ({ caller, query, database }) =>
      ok(
        pageOf(
          await listReconciliations(database, caller.merchantId, query),
          query,
          ({ merchantId: _, ...row }) => ({ ...row, createdAt: row.createdAt.toISOString() }),
        ),
      ),
  }),
  route({
    method: 'GET',
    path: '/v1/reconciliations/{id}',
    name: 'getReconciliation',
    summary: 'Read a reconciliation',
    access: keyWith('read'),
    response: ReconciliationResponse,
    handle: async ({ ref, database }) => ok(view(await getReconciliation(database, ref))),
  }),
];
