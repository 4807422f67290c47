import type { Tender } from '../../core/payments/tender.ts';
import type { Ref } from '../../core/ref.ts';
import { required } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { currencyColumns, moneyOf, rowAsJson } from '../schema/columns.ts';
import type { Columns, Row } from '../schema/tables.ts';

export type TenderRow = Omit<Row<'tenders'>, 'position'>;

export function tenderOfRow({ settled, alreadyRefunded, ...row }: TenderRow): Tender {
  return {
    ...row,
    requested: row.requested === null ? null : moneyOf(row, row.requested),
    amount: moneyOf(row, row.amount),
    captured: moneyOf(row, row.captured),
    imported:
      settled === null ? null : { settled, alreadyRefunded: moneyOf(row, alreadyRefunded ?? '0') },
  };
}

export const TENDER_AS_JSON = rowAsJson<TenderRow>('tenders', {
  merchantId: 'plain',
  orderId: 'plain',
  id: 'plain',
  paymentId: 'plain',
  type: 'plain',
  state: 'plain',
  requested: 'amount',
  amount: 'amount',
  captured: 'amount',
  currency: 'plain',
  digits: 'plain',
  accountId: 'plain',
  sourceId: 'plain',
  sealedToken: 'plain',
  payType: 'plain',
  responseCode: 'plain',
  processorId: 'plain',
  reference: 'plain',
  singleUse: 'plain',
  settled: 'plain',
  alreadyRefunded: 'amount',
});

export async function tendersOfOrder(db: Db, order: Ref): Promise<Tender[]> {
  const rows = await db
    .of(order)
    .selectFrom('tenders')
    .selectAll()
    .where('orderId', '=', order.id)
    .orderBy('position')
    .execute();
  return rows.map(tenderOfRow);
}

function changingColumns(
  tender: Tender,
): Columns<
  'tenders',
  | 'state'
  | 'amount'
  | 'captured'
  | 'processorId'
  | 'reference'
  | 'responseCode'
  | 'singleUse'
  | 'settled'
> {
  const { state, amount, captured, processorId, reference, responseCode, singleUse } = tender;
  const settled = tender.imported?.settled ?? null;
  return { state, amount, captured, processorId, reference, responseCode, singleUse, settled };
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
  await tx.write(
    { table: 'tenders' },
    tx.of(required(rows[0], 'tender')).insertInto('tenders').values(rows),
  );
}

export async function updateTender(tx: Tx, tender: Tender): Promise<void> {
  await tx.write(
    { table: 'tenders', ids: [tender.id] },
    tx
      .of(tender)
      .updateTable('tenders')
      .set(changingColumns(tender))
      .where('orderId', '=', tender.orderId)
      .where('id', '=', tender.id),
  );
}

/** Where a tender is that another system paid through this processor. */
export function findImported(
  db: Db,
  processor: Ref,
  reference: string,
): Promise<{ orderId: string; tenderId: string } | undefined> {
  return db
    .of(processor)
    .selectFrom('tenders')
    .select(['orderId', 'id as tenderId'])
    .where('paymentId', 'is', null)
    .where('processorId', '=', processor.id)
    .where('reference', '=', reference)
    .orderBy('position')
    .executeTakeFirst();
}
