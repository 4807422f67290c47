import { sql } from 'kysely';
import {
  FINDING_KINDS,
  type FindingKind,
  type Reconciliation,
  type Summary,
} from '../../core/reconciliation/report.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import { type PageRequest, paged } from '../conditions.ts';
import { document, fromDocument } from '../schema/columns.ts';
import type { Row } from '../schema/tables.ts';

/** How 0.1.0 stored a whole reconciliation. */
export type OldReport = Record<
  FindingKind,
  (Record<'reference' | 'operationId' | 'orderId' | 'theirs' | 'ours', string | null> & {
    line: number | null;
  })[]
>;

const OLD_COUNTS = FINDING_KINDS.map(
  (kind) => `'${kind}', jsonb_array_length(report -> '${kind}')`,
);

/** Made in Postgres where the row is 0.1.0's, so that a list does not load every finding. */
const SUMMARY = sql<
  NonNullable<Row<'reconciliations'>['summary']>
>`coalesce(summary, jsonb_build_object(
  'layout', 'plain', 'from', report -> 'from', 'to', report -> 'to', 'totals', '[]'::jsonb,
  'warnings', '[]'::jsonb, 'counts', jsonb_build_object(${sql.raw(OLD_COUNTS.join())})))`;

async function select(
  db: Db,
  filter: { merchantId: string; id?: string },
  page: PageRequest,
): Promise<Reconciliation[]> {
  const chosen = db
    .of(filter)
    .selectFrom('reconciliations')
    .select(['merchantId', 'id', 'processorId', 'state', 'percent', 'failure', 'isPaged'])
    .select(['createdAt', SUMMARY.as('summary')])
    .where((eb) => eb.and({ id: filter.id }));
  const rows = await paged(chosen, page).execute();
  return rows.map((row) => ({ ...row, summary: fromDocument<Summary>(row.summary) }));
}

export async function getReconciliation(db: Db, ref: Ref): Promise<Reconciliation> {
  const [found] = await select(db, ref, { limit: 1 });
  if (!found) throw notFound('reconciliation', ref.id);
  return found;
}

export function listReconciliations(
  db: Db,
  merchantId: string,
  page: PageRequest,
): Promise<Reconciliation[]> {
  return select(db, { merchantId }, page);
}

export async function insertReconciliation(db: Db, row: Reconciliation): Promise<void> {
  await db
    .of(row)
    .insertInto('reconciliations')
    .values({ ...row, summary: document(row.summary), touchedAt: row.createdAt })
    .execute();
}

/** False if it has ended meanwhile, which is then left as it is. */
export async function advanceReconciliation(
  db: Db,
  ref: Ref,
  {
    summary,
    ...change
  }: Partial<Pick<Reconciliation, 'state' | 'percent' | 'failure' | 'summary'>>,
  touchedAt: Date,
): Promise<boolean> {
  const { numUpdatedRows } = await db
    .of(ref)
    .updateTable('reconciliations')
    .set({ ...change, ...(summary && { summary: document(summary) }), touchedAt })
    .where('id', '=', ref.id)
    .where('state', '=', 'processing')
    .executeTakeFirstOrThrow();
  return numUpdatedRows > 0n;
}

export function reconciliationsSilentSince(db: Db, since: Date): Promise<Ref[]> {
  return db.acrossMerchants
    .selectFrom('reconciliations')
    .select(['merchantId', 'id'])
    .where('state', '=', 'processing')
    .where('touchedAt', '<', since)
    .execute();
}
