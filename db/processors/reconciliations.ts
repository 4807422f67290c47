import type { Report } from '../../core/processors/reconciliation.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import { identifies, matching, type PageRequest, paged, sql } from '../sql.ts';

export interface Reconciliation extends Ref {
  processorId: string;
  report: Report & { from: string; to: string };
  createdAt: Date;
}

export async function getReconciliation(db: Db, ref: Ref): Promise<Reconciliation> {
  const found = await db.maybe<Reconciliation>(
    sql`select * from reconciliations where ${identifies(ref)}`,
  );
  if (!found) throw notFound('reconciliation', ref.id);
  return found;
}

export type ReconciliationSummary = Omit<Reconciliation, 'report'> & Record<keyof Report, number>;

export function listReconciliations(
  db: Db,
  merchantId: string,
  page: PageRequest,
): Promise<ReconciliationSummary[]> {
  return db.rows(sql`
    select merchant_id, id, processor_id, created_at,
      jsonb_array_length(report -> 'matched') as matched, jsonb_array_length(report -> 'different') as different,
      jsonb_array_length(report -> 'missing') as missing, jsonb_array_length(report -> 'extra') as extra
    from reconciliations where ${matching({ merchantId })} ${paged(page)}`);
}
