import { z } from 'zod';
import { LAYOUT_NAMES } from '../../core/reconciliation/entry.ts';
import {
  FINDING_KINDS,
  type Finding,
  type FindingKind,
  RECONCILIATION_STATES,
  type Reconciliation,
} from '../../core/reconciliation/report.ts';
import { TOTAL_TYPES } from '../../core/reconciliation/totals.ts';
import type { Ref } from '../../core/ref.ts';
import type { Db } from '../../db/client/connection.ts';
import { listFindings } from '../../db/reconciliation/findings.ts';
import { getReconciliation } from '../../db/reconciliation/reconciliations.ts';

/** Of each kind, in the answer about a large file. */
const FIRST_FINDINGS = 200;

const text = z.string().nullable();

export const FindingResponse = z.object({
  id: z.string(),
  kind: z.enum(FINDING_KINDS),
  reference: text,
  line: z.int().nullable(),
  lines: z
    .array(z.int())
    .meta({ description: 'More than one if an operation spans several rows.' }),
  operationId: text,
  orderId: text,
  theirs: text,
  ours: text,
  note: text.meta({ description: 'Why it could not be booked when the file was compared.' }),
  booking: z.enum(['possible', 'done']).nullable(),
});

export function findingView({
  position,
  row: _,
  ...finding
}: Finding): z.infer<typeof FindingResponse> {
  return { id: String(position), ...finding, line: finding.lines[0] ?? null };
}

const Head = z.object({
  id: z.string(),
  processorId: z.string(),
  createdAt: z.string(),
  state: z.enum(RECONCILIATION_STATES),
  percent: z.int(),
  failure: text,
  layout: z.enum(LAYOUT_NAMES),
});

function headOf(reconciliation: Reconciliation): z.infer<typeof Head> {
  const { id, processorId, createdAt, state, percent, failure, summary } = reconciliation;
  const { layout } = summary;
  return { id, processorId, createdAt: createdAt.toISOString(), state, percent, failure, layout };
}

function ofEachKind<T>(value: T): Record<FindingKind, T> {
  return { matched: value, different: value, missing: value, extra: value };
}

export const ReconciliationListItem = Head.extend(ofEachKind(z.int()));

export function listItemView(it: Reconciliation): z.infer<typeof ReconciliationListItem> {
  return { ...headOf(it), ...it.summary.counts };
}

export const ReconciliationResponse = Head.extend({
  from: z.string(),
  to: z.string(),
  warnings: z.array(z.string()),
  totals: z.array(
    z.object({
      type: z.enum(TOTAL_TYPES),
      name: text,
      rows: z.int(),
      amount: z.string(),
      currency: z.string(),
    }),
  ),
  counts: z.object(ofEachKind(z.int())),
  isPaged: z.boolean().meta({
    description: `Set for a file of over 1 MiB. Each list here then has its first ${FIRST_FINDINGS} findings.`,
  }),
  ...ofEachKind(z.array(FindingResponse)),
}).meta({ id: 'Reconciliation' });

export async function loadReconciliationView(
  db: Db,
  ref: Ref,
): Promise<z.infer<typeof ReconciliationResponse>> {
  const reconciliation = await getReconciliation(db, ref);
  const { isPaged, summary } = reconciliation;
  const lists = ofEachKind<z.infer<typeof FindingResponse>[]>([]);
  for (const kind of FINDING_KINDS.filter((it) => summary.counts[it] > 0)) {
    const request = { kinds: [kind], limit: isPaged ? FIRST_FINDINGS : undefined };
    lists[kind] = (await listFindings(db, ref, request)).map(findingView);
  }
  const totals = summary.totals.map(({ amount, ...total }) => ({
    ...total,
    amount: amount.toString(),
    currency: amount.currency.code,
  }));
  return { ...headOf(reconciliation), ...summary, totals, isPaged, ...lists };
}
