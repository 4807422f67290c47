import type { Money } from '../../core/money/money.ts';
import type { Db } from '../client/connection.ts';
import { type CurrencyColumns, empty, moneyOf, type Sql, sql } from '../sql.ts';

const BATCH = 1000;

/** Each has its main table as `t`, and selects its `id`, an `amount`, `currency` and `digits`. */
export const EXPORTS: Record<string, Sql> = {
  payments: sql`select t.id, t.created_at, t.order_id, t.state, t.failure ->> 'code' as failure, t.amount, t.currency, t.digits from payments t`,
  refunds: sql`select t.id, t.refund_id, r.created_at, r.kind, t.order_id, t.tender_id, t.route, t.state, r.reason, t.amount, t.currency, t.digits
      from refund_parts t join refunds r on (r.merchant_id, r.id) = (t.merchant_id, t.refund_id)`,
  appeasements: sql`select t.id, t.created_at, t.submitted_at, t.order_id, t.customer_id, t.state, t.type_id, t.reason_id, t.agent_id, t.approved_by, t.notes, l.*
      from appeasements t join lateral (
        select refund_type, state as refund_state, amount, currency, digits from appeasement_lines
        where (merchant_id, appeasement_id) = (t.merchant_id, t.id) order by position) l on t.deleted_at is null`,
  ledger: sql`select t.id, p.created_at, p.key as posting, t.book, t.account_id, t.order_id, t.tender_id, t.amount, t.currency, t.digits
      from entries t join postings p on p.id = t.posting_id`,
};

export type ExportRow = Record<string, string | Date | Money | null>;

/** In batches by key, so that neither memory nor a connection is held while the reader takes its time. */
export async function* exportRows(
  db: Db,
  merchantId: string,
  select: Sql,
): AsyncGenerator<ExportRow[]> {
  let after: string | undefined;
  for (;;) {
    const rows: (CurrencyColumns & { id: string; amount: string })[] = await db.rows(sql`
      ${select} where t.merchant_id = ${merchantId} ${after === undefined ? empty : sql`and t.id > ${after}`}
      order by t.id fetch first ${BATCH} rows with ties`);
    if (rows.length === 0) return;
    yield rows.map(({ digits, ...row }) => ({
      ...row,
      amount: moneyOf({ ...row, digits }, row.amount),
    }));
    after = rows.at(-1)?.id;
  }
}
