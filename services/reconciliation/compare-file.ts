/** Compares a file with our records in three passes, none of which holds more than a batch in memory. */

import { crc32 } from 'node:zlib';
import type { SettlementFile } from '../../connectors/settlement-file/index.ts';
import { Books, MEANINGS, type Recorded } from '../../core/reconciliation/books.ts';
import { agree, compare } from '../../core/reconciliation/compare.ts';
import { rowOf, type SettledRow } from '../../core/reconciliation/entry.ts';
import {
  type Finding,
  findingOf,
  missingFinding,
  noFindings,
  type Reconciliation,
  type Summary,
} from '../../core/reconciliation/report.ts';
import { type Total, Totals } from '../../core/reconciliation/totals.ts';
import type { Ref } from '../../core/ref.ts';
import { invalid } from '../../core/refusal.ts';
import { DAY_MS } from '../../core/time.ts';
import type { Db } from '../../db/client/connection.ts';
import { insertFindings } from '../../db/reconciliation/findings.ts';
import {
  isOperation,
  recordsNamed,
  recordsOfOrders,
  settledBetween,
} from '../../db/reconciliation/records.ts';
import { deleteRows, insertRows, rowsOfBatch } from '../../db/reconciliation/settlement-rows.ts';

const BATCH_SIZE = 1000;

/** How many operations of the period may be missing. The first must fit one answer. */
const MAX_MISSING = { whole: 50_000, paged: 500_000 };

export interface Period {
  from?: Date | undefined;
  to?: Date | undefined;
}

export type Progress = (percent: number) => Promise<void>;

interface Run {
  db: Db;
  reconciliation: Reconciliation;
  processor: Ref;
  progress: Progress;
  batches: number;
  counts: Summary['counts'];
  /** The operations that have a row, by position, and the times of the first and the last. */
  taken: Set<number>;
  span: { first: number; last: number };
}

export async function compareFile(
  db: Db,
  reconciliation: Reconciliation,
  file: SettlementFile,
  given: Period,
  progress: Progress,
): Promise<Summary> {
  const run: Run = {
    db,
    reconciliation,
    processor: { merchantId: reconciliation.merchantId, id: reconciliation.processorId },
    progress,
    batches: Math.ceil((file.size + 1) / BATCH_SIZE),
    counts: noFindings(),
    taken: new Set(),
    span: { first: Infinity, last: -Infinity },
  };
  const totals = await storeRows(run, file);
  for (let batch = 0; batch < run.batches; batch++) await compareBatch(run, batch);
  await deleteRows(db, reconciliation);
  const period = periodOf(run, given);
  await findMissing(run, period);
  const [from, to] = [period.from.toISOString(), period.to.toISOString()];
  return { ...reconciliation.summary, from, to, totals, counts: run.counts };
}

async function storeRows(run: Run, file: SettlementFile): Promise<Total[]> {
  const totals = new Totals();
  const waiting: { batch: number; content: SettledRow }[] = [];
  let read = 0;
  for await (const entry of file.entries()) {
    totals.add(entry);
    const row = rowOf(entry);
    const name = entry.payment ?? entry.reference ?? String(entry.line);
    if (row) waiting.push({ batch: crc32(name) % run.batches, content: row });
    if (++read % BATCH_SIZE > 0) continue;
    await insertRows(run.db, run.reconciliation, waiting.splice(0));
    await run.progress((45 * read) / file.size);
  }
  await insertRows(run.db, run.reconciliation, waiting);
  return totals.list();
}

async function compareBatch(run: Run, batch: number): Promise<void> {
  // A batch is read whole, unless thousands of rows name one payment.
  const limit = 5 * BATCH_SIZE;
  let afterLine: number | undefined = 0;
  while (afterLine !== undefined) {
    const rows = await rowsOfBatch(run.db, run.reconciliation, { batch, afterLine, limit });
    await compareRows(run, rows);
    await run.progress(45 + (45 * (batch + 1)) / run.batches);
    afterLine = rows[limit - 1]?.line;
  }
}

async function compareRows(run: Run, rows: SettledRow[]): Promise<void> {
  const books = await loadBooks(run, rows);
  const isTaken = (record: Recorded): boolean =>
    isOperation(record) && run.taken.has(record.position);
  const comparisons = compare(rows, books, isTaken);
  for (const { item, record } of comparisons) {
    if (!record || !isOperation(record) || MEANINGS[item.type].undoes) continue;
    run.taken.add(record.position);
    const at = record.createdAt.getTime();
    run.span = { first: Math.min(run.span.first, at), last: Math.max(run.span.last, at) };
  }
  await save(
    run,
    comparisons.map((comparison) => findingOf(comparison, books)),
  );
}

/** Most rows name their record. For the others, the rest of their orders is loaded too. */
async function loadBooks({ db, processor }: Run, rows: SettledRow[]): Promise<Books> {
  const names = new Set(
    rows.flatMap(({ reference, payment }) => [reference ?? [], payment ?? []].flat()),
  );
  const named = await recordsNamed(db, processor, [...names]);
  const books = new Books(named);
  const orderIds = new Set(
    rows
      .filter((row) => row.type !== 'capture' || !books.namedBy(row).some((it) => agree(row, it)))
      .flatMap((row) => books.anchorOf(row)?.orderId ?? []),
  );
  if (orderIds.size === 0) return books;
  const elsewhere = named.filter(({ orderId }) => orderId === null || !orderIds.has(orderId));
  return new Books([...elsewhere, ...(await recordsOfOrders(db, processor, [...orderIds]))]);
}

/** Unless it is given, it is the UTC days from the first to the last of our operations that the file names. */
function periodOf({ span, reconciliation }: Run, given: Period): { from: Date; to: Date } {
  const dayOf = (at: number, plus: number): Date | undefined =>
    Number.isFinite(at) ? new Date((Math.floor(at / DAY_MS) + plus) * DAY_MS) : undefined;
  const { from = dayOf(span.first, 0), to = dayOf(span.last, 1) ?? reconciliation.createdAt } =
    given;
  // With no period nothing could be missing, and a wrong file would look clean.
  if (!from)
    throw invalid('invalid_request', 'The file names none of our operations. Add ?from=.', 'from');
  checkPeriod({ from, to });
  return { from, to };
}

export function checkPeriod({ from, to }: Period): void {
  if (from && to && from >= to) throw invalid('invalid_request', 'from must be before to.', 'from');
}

async function findMissing(run: Run, period: { from: Date; to: Date }): Promise<void> {
  const { db, processor, counts, taken } = run;
  const most = MAX_MISSING[run.reconciliation.isPaged ? 'paged' : 'whole'];
  let seen = 0;
  for await (const page of settledBetween(db, processor, period, BATCH_SIZE)) {
    const missing = page.filter(({ position }) => !taken.has(position));
    if (counts.missing + missing.length > most)
      throw invalid(
        'invalid_request',
        `Over ${most} operations of this period are not in the file. Name a shorter one.`,
        'from',
      );
    await save(
      run,
      missing.map((record, index) => missingFinding(record, counts.missing + index)),
    );
    seen += page.length;
    await run.progress(90 + (9 * seen) / (taken.size + counts.missing + 1));
  }
}

async function save({ db, reconciliation, counts }: Run, findings: Finding[]): Promise<void> {
  if (findings.length > 0) await insertFindings(db, reconciliation, findings);
  for (const { kind } of findings) counts[kind] += 1;
}
