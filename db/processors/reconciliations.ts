import { type AliasedExpression, sql } from 'kysely';
import type { Operation } from '../../core/processors/operation.ts';
import type { Report } from '../../core/processors/reconciliation.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { anyOf, type PageRequest, paged } from '../conditions.ts';
import { json } from '../schema/columns.ts';
import type { Choice } from '../schema/tables.ts';
import { selectOperations } from './operations.ts';

export interface Reconciliation extends Ref {
  processorId: string;
  report: Report & { from: string; to: string };
  createdAt: Date;
}

export async function getReconciliation(db: Db, ref: Ref): Promise<Reconciliation> {
  const found = await db
    .of(ref)
    .selectFrom('reconciliations')
    .selectAll()
    .where('id', '=', ref.id)
    .executeTakeFirst();
  if (!found) throw notFound('reconciliation', ref.id);
  return found;
}

export type ReconciliationSummary = Omit<Reconciliation, 'report'> & Record<keyof Report, number>;

export function listReconciliations(
  db: Db,
  merchantId: string,
  page: PageRequest,
): Promise<ReconciliationSummary[]> {
  const count = <Kind extends keyof Report>(kind: Kind): AliasedExpression<number, Kind> =>
    sql<number>`jsonb_array_length(report -> ${kind}::text)`.as(kind);
  const summaries = db
    .of({ merchantId })
    .selectFrom('reconciliations')
    .select(['merchantId', 'id', 'processorId', 'createdAt'])
    .select([count('matched'), count('different'), count('missing'), count('extra')]);
  return paged(summaries, page).execute();
}

export async function insertReconciliation(
  tx: Tx,
  { report, ...row }: Reconciliation,
): Promise<void> {
  await tx
    .of(row)
    .insertInto('reconciliations')
    .values({ ...row, report: json(report) })
    .execute();
}

/** The operations that moved money, which a settlement file should hold. */
function selectSettled(db: Db, processor: Ref, choose: Choice<'operations'>): Promise<Operation[]> {
  return selectOperations(db, processor, (rows) =>
    choose(
      rows
        .where('processorId', '=', processor.id)
        .where('state', '=', 'approved')
        .where('type', 'in', ['capture', 'refund', 'payout']),
    ),
  );
}

/** A file may name an operation by the processor's reference, or by our id. */
export function settledNamed(db: Db, processor: Ref, names: string[]): Promise<Operation[]> {
  return selectSettled(db, processor, (rows) =>
    rows.where((eb) => eb('reference', '=', anyOf(names)).or('id', '=', anyOf(names))),
  );
}

export function settledBetween(
  db: Db,
  processor: Ref,
  { from, to, except, limit }: { from: Date; to: Date; except: string[]; limit: number },
): Promise<Operation[]> {
  return selectSettled(db, processor, (rows) =>
    rows
      .where('createdAt', '>=', from)
      .where('createdAt', '<', to)
      .where('id', '<>', sql<string>`all(${except})`)
      .limit(limit),
  );
}
