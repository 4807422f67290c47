import type { Tender } from '../../core/payments/tender.ts';
import type { Ref } from '../../core/ref.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import {
  assign,
  currencyColumns,
  identifies,
  insertInto,
  matching,
  moneyOf,
  type Sql,
  type Stored,
  sql,
} from '../sql.ts';

type Row = Stored<Omit<Tender, 'requested' | 'imported'>, 'amount' | 'captured'> & {
  requested: string | null;
  settled: boolean | null;
  alreadyRefunded: string | null;
};

export async function selectTenders(db: Db, condition: Sql): Promise<Tender[]> {
  const rows = await db.rows<Row>(sql`select * from tenders where ${condition} order by position`);
  return rows.map(({ settled, alreadyRefunded, ...row }) => ({
    ...row,
    requested: row.requested === null ? null : moneyOf(row, row.requested),
    amount: moneyOf(row, row.amount),
    captured: moneyOf(row, row.captured),
    imported:
      settled === null ? null : { settled, alreadyRefunded: moneyOf(row, alreadyRefunded ?? '0') },
  }));
}

export async function tendersOfOrder(db: Db, order: Ref): Promise<Tender[]> {
  return selectTenders(db, matching({ merchantId: order.merchantId, orderId: order.id }));
}

function changingColumns(tender: Tender): Record<string, unknown> {
  const { state, amount, captured, processorId, reference, responseCode } = tender;
  const settled = tender.imported?.settled ?? null;
  return { state, amount, captured, processorId, reference, responseCode, settled };
}

export async function insertTenders(tx: Tx, tenders: readonly Tender[]): Promise<void> {
  const rows = tenders.map((tender) => ({
    merchantId: tender.merchantId,
    orderId: tender.orderId,
    id: tender.id,
    paymentId: tender.paymentId,
    type: tender.type,
    requested: tender.requested,
    ...currencyColumns(tender.amount.currency),
    accountId: tender.accountId,
    sourceId: tender.sourceId,
    sealedToken: tender.sealedToken,
    payType: tender.payType,
    alreadyRefunded: tender.imported?.alreadyRefunded ?? null,
    ...changingColumns(tender),
  }));
  await tx.run(insertInto('tenders', ...rows));
}

export async function updateTender(tx: Tx, tender: Tender): Promise<void> {
  await tx.run(sql`
    update tenders set ${assign(changingColumns(tender))}
    where ${identifies(tender)} and order_id = ${tender.orderId}`);
}
