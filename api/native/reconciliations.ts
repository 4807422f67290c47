import { z } from 'zod';
import { openSettlementFile } from '../../connectors/settlement-file/index.ts';
import {
  checkComplete,
  FINDING_KINDS,
  type Reconciliation,
} from '../../core/reconciliation/report.ts';
import { getProcessor } from '../../db/processors/processors.ts';
import { getFinding, listFindings } from '../../db/reconciliation/findings.ts';
import { getReconciliation, listReconciliations } from '../../db/reconciliation/reconciliations.ts';
import { parseWith } from '../../services/parse-input.ts';
import { bookFinding } from '../../services/reconciliation/book-finding.ts';
import {
  finishReconciliation,
  reconcileSettlement,
  startReconciliation,
} from '../../services/reconciliation/reconcile-settlement.ts';
import { keyWith } from '../http/access.ts';
import { ok, outcomeOr202, type Route, route } from '../http/route.ts';
import { CurrencyCode, Instant } from '../http/schemas.ts';
import { isUploadedFile, LargeFile, type UploadedFile } from '../http/upload.ts';
import { PageOf, PageQuery, pageOf } from './lists.ts';
import {
  FindingResponse,
  findingView,
  listItemView,
  loadReconciliationView,
  ReconciliationListItem,
  ReconciliationResponse,
} from './reconciliation-views.ts';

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

export const FindingId = z.coerce.number().pipe(z.int32().positive());

const FindingsQuery = PageQuery.extend({
  cursor: FindingId.optional(),
  kind: z.enum(FINDING_KINDS).optional().meta({ description: 'Without it, all but `matched`.' }),
});

export const reconciliationRoutes: Route[] = [
  route({
    method: 'POST',
    path: '/v1/processors/{id}/reconciliations',
    name: 'reconcile',
    summary: "Compare a processor's settlement CSV, sent as the body, with our records",
    access: keyWith('admin'),
    audited: true,
    query: FileQuery,
    body: z.custom<UploadedFile>(isUploadedFile).meta({ type: 'string' }),
    bodyFormat: 'file',
    takesLargeFile: true,
    response: ReconciliationResponse,
    statuses: [201, 202],
    async handle(call) {
      const { ref, query, body, commit, database } = call;
      const processor = await getProcessor(database, ref);
      const isLarge = body instanceof LargeFile;
      const file = await openSettlementFile(() => (isLarge ? body.chunks() : [body]), query);
      const upload = { processor, file, period: query };
      let started: Reconciliation | undefined;
      const id = await commit(async (tx) => {
        if (!isLarge) return reconcileSettlement(tx, upload);
        started = await startReconciliation(tx, upload);
        return started.id;
      });
      if (isLarge && started?.id === id) body.keepFor(finishReconciliation(call, started, upload));
      const view = await loadReconciliationView(database, { ...ref, id });
      return outcomeOr202(view.state !== 'processing', view);
    },
  }),
  route({
    method: 'GET',
    path: '/v1/reconciliations',
    name: 'listReconciliations',
    summary: 'List reconciliations, with their counts',
    access: keyWith('read'),
    query: PageQuery,
    response: PageOf(ReconciliationListItem),
    handle: async ({ caller, query, database }) =>
      ok(
        pageOf(await listReconciliations(database, caller.merchantId, query), query, listItemView),
      ),
  }),
  route({
    method: 'GET',
    path: '/v1/reconciliations/{id}',
    name: 'getReconciliation',
    summary: 'Read a reconciliation',
    access: keyWith('read'),
    response: ReconciliationResponse,
    handle: async ({ ref, database }) => ok(await loadReconciliationView(database, ref)),
  }),
  route({
    method: 'GET',
    path: '/v1/reconciliations/{id}/findings',
    name: 'listFindings',
    summary: "List a reconciliation's findings, in the order of the file",
    access: keyWith('read'),
    query: FindingsQuery,
    response: PageOf(FindingResponse),
    async handle({ ref, query: { kind, cursor, limit }, database }) {
      const reconciliation = await getReconciliation(database, ref);
      checkComplete(reconciliation);
      const findings = await listFindings(database, reconciliation, {
        kinds: kind ? [kind] : FINDING_KINDS.filter((it) => it !== 'matched'),
        after: cursor,
        limit: limit + 1,
      });
      return ok(pageOf(findings.map(findingView), { limit }, (view) => view));
    },
  }),
  route({
    method: 'POST',
    path: '/v1/reconciliations/{id}/findings/{findingId}/book',
    name: 'bookFinding',
    summary: 'Book a chargeback, a refund or a capture that a settlement file has and we lack',
    access: keyWith('refunds'),
    audited: true,
    response: FindingResponse,
    async handle({ ref, params, commit, database, vault }) {
      const position = parseWith(FindingId, params.findingId, ['findingId']);
      await commit(async (tx) => {
        await bookFinding(tx, vault, ref, position);
        return `${ref.id}/${position}`;
      });
      return ok(findingView(await getFinding(database, ref, position)));
    },
  }),
];
