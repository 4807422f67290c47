import type { Tender } from '../../core/payments/tender.ts';
import type { Ref } from '../../core/ref.ts';
import { required } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { anyOf } from '../conditions.ts';
import { currencyColumns, moneyOf } from '../schema/columns.ts';
import type { Columns } from '../schema/tables.ts';

export async function tendersOfOrders(
  db: Db,
  owner: { merchantId: string },
  orderIds: string[],
): Promise<Tender[]> {
  const rows = await db
    .of(owner)
    .selectFrom('tenders')
    .selectAll()
    .where('orderId', '=', anyOf(orderIds))
    .orderBy('position')
    .execute();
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
  return tendersOfOrders(db, order, [order.id]);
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
  await tx.of(required(rows[0], 'tender')).insertInto('tenders').values(rows).execute();
}

export async function updateTender(tx: Tx, tender: Tender): Promise<void> {
  await tx
    .of(tender)
    .updateTable('tenders')
    .set(changingColumns(tender))
    .where('orderId', '=', tender.orderId)
    .where('id', '=', tender.id)
    .execute();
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
