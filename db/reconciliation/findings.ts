import { sql } from 'kysely';
import {
  FINDING_KINDS,
  FIRST_MISSING,
  type Finding,
  type FindingKind,
} from '../../core/reconciliation/report.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import { document, fromDocument } from '../schema/columns.ts';
import type { Choice } from '../schema/tables.ts';
import type { OldReport } from './reconciliations.ts';

export async function insertFindings(
  db: Db,
  { merchantId, id }: Ref,
  findings: readonly Finding[],
): Promise<void> {
  await sql`
    insert into findings (merchant_id, reconciliation_id, position, kind, reference, lines,
      operation_id, order_id, theirs, ours, note, booking, row)
    select ${merchantId}, ${id}, given.*
    from jsonb_to_recordset(${document(findings)}) as given (position int, kind text, reference text,
      lines int[], "operationId" text, "orderId" text, theirs text, ours text, note text, booking text,
      row jsonb)`.execute(db.of({ merchantId }));
}

async function select(db: Db, reconciliation: Ref, choose: Choice<'findings'>): Promise<Finding[]> {
  const all = db
    .of(reconciliation)
    .selectFrom('findings')
    .selectAll()
    .where('reconciliationId', '=', reconciliation.id)
    .orderBy('position');
  return (await choose(all).execute()).map(
    ({ merchantId: _, reconciliationId: __, row, ...finding }) => ({
      ...finding,
      row: row && fromDocument(row),
    }),
  );
}

function findingsIn(report: OldReport, kind: FindingKind): Finding[] {
  return report[kind].map(({ line, ...finding }, index) => ({
    ...finding,
    position: line ?? FIRST_MISSING + index,
    kind,
    lines: line === null ? [] : [line],
    note: null,
    booking: null,
    row: null,
  }));
}

export interface FindingsRequest {
  kinds: readonly FindingKind[];
  /** The position after which to start. */
  after?: number | undefined;
  limit?: number | undefined;
}

/** In the order of the file. */
export async function listFindings(
  db: Db,
  reconciliation: Ref,
  { kinds, after = 0, limit }: FindingsRequest,
): Promise<Finding[]> {
  const { report } = await db
    .of(reconciliation)
    .selectFrom('reconciliations')
    .select('report')
    .where('id', '=', reconciliation.id)
    .executeTakeFirstOrThrow();
  const found: Finding[][] = [];
  // A kind at a time, which the index has in order.
  for (const kind of kinds)
    found.push(
      report
        ? findingsIn(report, kind).filter(({ position }) => position > after)
        : await select(db, reconciliation, (rows) =>
            rows
              .where('kind', '=', kind)
              .where('position', '>', after)
              .limit(limit ?? null),
          ),
    );
  return found
    .flat()
    .sort((a, b) => a.position - b.position)
    .slice(0, limit);
}

export async function getFinding(db: Db, reconciliation: Ref, position: number): Promise<Finding> {
  const [finding] = await select(db, reconciliation, (rows) =>
    rows.where('kind', 'in', FINDING_KINDS).where('position', '=', position),
  );
  if (!finding) throw notFound('finding', String(position));
  return finding;
}

/** Those that have kept their row. */
export function findingsOfOrder(db: Db, reconciliation: Ref, orderId: string): Promise<Finding[]> {
  return select(db, reconciliation, (rows) =>
    rows.where('orderId', '=', orderId).where('row', 'is not', null),
  );
}

export async function markBooked(
  db: Db,
  reconciliation: Ref,
  { kind, position, row }: Finding,
): Promise<void> {
  await db
    .of(reconciliation)
    .updateTable('findings')
    .set({ booking: 'done', note: null, row: row && document(row) })
    .where('reconciliationId', '=', reconciliation.id)
    .where('kind', '=', kind)
    .where('position', '=', position)
    .execute();
}

export async function deleteFindings(db: Db, reconciliation: Ref): Promise<void> {
  await db
    .of(reconciliation)
    .deleteFrom('findings')
    .where('reconciliationId', '=', reconciliation.id)
    .execute();
}
