/** What a reconciliation tells its reader. */

import type { Ref } from '../ref.ts';
import { conflict } from '../refusal.ts';
import { obstacleTo } from './booking.ts';
import type { Books, Recorded } from './books.ts';
import type { Comparison } from './compare.ts';
import type { LayoutName, SettledRow } from './entry.ts';
import type { Total } from './totals.ts';

/** `missing` is ours and not in the file; `extra` is in the file and not ours, or in it twice. */
export const FINDING_KINDS = ['matched', 'different', 'missing', 'extra'] as const;
export type FindingKind = (typeof FINDING_KINDS)[number];

export const RECONCILIATION_STATES = ['processing', 'complete', 'failed'] as const;

export interface Finding {
  /** Its first line. Those that have none are numbered from `FIRST_MISSING`. */
  position: number;
  kind: FindingKind;
  reference: string | null;
  lines: number[];
  operationId: string | null;
  orderId: string | null;
  /** As the file has it and as we have it, each such as "capture 12.50 USD". */
  theirs: string | null;
  ours: string | null;
  note: string | null;
  booking: 'possible' | 'done' | null;
  /** Kept for booking, which compares an order's rows again. Matched captures play no part in that. */
  row: SettledRow | null;
}

/** Beyond the lines of any file that we take. */
export const FIRST_MISSING = 1_000_000_001;

export interface Summary {
  layout: LayoutName;
  from: string;
  to: string;
  counts: Record<FindingKind, number>;
  totals: Total[];
  /** What the file lacks for a full comparison. */
  warnings: string[];
}

export interface Reconciliation extends Ref {
  processorId: string;
  state: (typeof RECONCILIATION_STATES)[number];
  percent: number;
  failure: string | null;
  /** Whether the file was too large for one answer to hold all its findings. */
  isPaged: boolean;
  summary: Summary;
  createdAt: Date;
}

/** The findings so far must not pass for all of them. */
export function checkComplete({ state, failure }: Reconciliation): void {
  if (state !== 'complete')
    throw conflict('reconciliation_incomplete', failure ?? 'The file is still being compared.');
}

export function noFindings(): Summary['counts'] {
  return { matched: 0, different: 0, missing: 0, extra: 0 };
}

function describeRow({ type, amount }: SettledRow): string {
  const words =
    type === 'unknown' ? 'other' : type.replace(/[A-Z]/, (it) => ` ${it.toLowerCase()}`);
  return `${words} ${amount.describe()}`;
}

function describeRecord({ type, state, amount }: Recorded): string {
  return `${type} ${amount.describe()}${state === 'approved' ? '' : ` (${state})`}`;
}

export function findingOf(comparison: Comparison, books: Books): Finding {
  const { kind, record } = comparison;
  const { lines, ...row } = comparison.item;
  const isMatched = kind === 'matched';
  const obstacle = isMatched ? undefined : obstacleTo(comparison, books);
  const orderId = (record ?? books.anchorOf(row))?.orderId ?? null;
  return {
    position: row.line,
    kind,
    reference: row.reference ?? row.payment,
    lines,
    operationId: record && record.type !== 'dispute' ? record.id : null,
    orderId,
    theirs: describeRow(row),
    ours: record ? describeRecord(record) : null,
    note: obstacle?.reason ?? null,
    booking: !isMatched && (!obstacle || obstacle.isTemporary) ? 'possible' : null,
    row: orderId === null || (isMatched && row.type === 'capture') ? null : row,
  };
}

export function missingFinding(record: Recorded, index: number): Finding {
  return {
    position: FIRST_MISSING + index,
    kind: 'missing',
    reference: record.reference,
    lines: [],
    operationId: record.id,
    orderId: record.orderId,
    theirs: null,
    ours: describeRecord(record),
    note: null,
    booking: null,
    row: null,
  };
}
