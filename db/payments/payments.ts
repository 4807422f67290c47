import { sql } from 'kysely';
import type { Money } from '../../core/money/money.ts';
import type { Order } from '../../core/orders/order.ts';
import type { Payment, PaymentState } from '../../core/payments/payment.ts';
import { tenderOf } from '../../core/payments/payment.ts';
import type { Tender } from '../../core/payments/tender.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Trace } from '../../core/workflows/trace.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { tracePayment } from '../client/tracing.ts';
import { type PageRequest, paged } from '../conditions.ts';
import {
  currencyColumns,
  differ,
  document,
  fromDocument,
  json,
  moneyOf,
} from '../schema/columns.ts';
import type { Choice, Columns, Row } from '../schema/tables.ts';
import type { TenderRow } from './tenders.ts';
import { insertTenders, TENDER_AS_JSON, tenderOfRow, updateTender } from './tenders.ts';

function paymentOf(row: Row<'payments'>, tenders: Tender[]): Payment {
  return {
    ...row,
    amount: moneyOf(row, row.amount),
    tenders,
    captures: fromDocument(row.captures),
    ceiling: row.ceiling && fromDocument(row.ceiling),
    options: fromDocument(row.options),
  };
}

/** One statement, so it needs no snapshot. */
async function select(
  db: Db,
  owner: { merchantId: string },
  choose: Choice<'payments'>,
): Promise<Payment[]> {
  const rows = await choose(db.of(owner).selectFrom('payments').selectAll())
    .select((eb) =>
      eb
        .selectFrom('tenders')
        .select(sql<TenderRow[]>`json_agg(${TENDER_AS_JSON} order by tenders.position)`.as('rows'))
        .whereRef('tenders.orderId', '=', 'payments.orderId')
        .whereRef('tenders.paymentId', '=', 'payments.id')
        .as('tenders'),
    )
    .execute();
  return rows.map(({ tenders, ...row }) => paymentOf(row, (tenders ?? []).map(tenderOfRow)));
}

export function traceOf({ id, orderId, requestId }: Payment): Trace {
  return { paymentId: id, orderId, requestId: requestId ?? undefined };
}

export async function getPayment(db: Db, ref: Ref): Promise<Payment> {
  const [payment] = await select(db, ref, (rows) => rows.where('id', '=', ref.id));
  if (!payment) throw notFound('payment', ref.id);
  tracePayment(traceOf(payment));
  return payment;
}

/** What a processor is told of a payment's order. */
export type OrderFacts = Pick<Order, 'siteId' | 'shippingAddress'>;

/**
 * It is the order's lock that covers a payment, and that is taken first. The other rows are locked
 * so that one statement will do: after waiting for a lock, Postgres reads anew only the rows that it
 * locks. None can be missed, since a payment never gains a tender.
 */
export async function lockPaymentWithOrder(
  tx: Tx,
  ref: Ref,
): Promise<{ payment: Payment; order: OrderFacts }> {
  const rows = await tx
    .of(ref)
    .selectFrom('orders')
    .innerJoin('payments', 'payments.orderId', 'orders.id')
    .innerJoin('tenders', (join) =>
      join
        .onRef('tenders.orderId', '=', 'orders.id')
        .onRef('tenders.paymentId', '=', 'payments.id'),
    )
    .selectAll('payments')
    .select(['orders.siteId', 'orders.shippingAddress', TENDER_AS_JSON.as('tender')])
    .where('payments.id', '=', ref.id)
    .orderBy('tenders.position')
    .forNoKeyUpdate(['orders', 'payments', 'tenders'])
    .execute();
  if (!rows[0]) throw notFound('payment', ref.id);
  const { siteId, shippingAddress, tender: _, ...row } = rows[0];
  const payment = paymentOf(
    row,
    rows.map(({ tender }) => tenderOfRow(tender)),
  );
  tracePayment(traceOf(payment));
  return { payment, order: { siteId, shippingAddress } };
}

export async function lockPayment(tx: Tx, ref: Ref): Promise<Payment> {
  return (await lockPaymentWithOrder(tx, ref)).payment;
}

/** An order that is known to have no tenders has no payments either. */
export async function paymentsOfOrder(
  db: Db,
  order: Ref,
  tenders?: readonly Tender[],
): Promise<Payment[]> {
  if (tenders?.length === 0) return [];
  return select(db, order, (rows) => rows.where('orderId', '=', order.id).orderBy('id'));
}

export async function listPayments(
  db: Db,
  filter: { merchantId: string; orderId?: string | undefined; state?: PaymentState | undefined },
  page: PageRequest,
): Promise<Payment[]> {
  const { orderId, state } = filter;
  return select(db, filter, (rows) =>
    paged(
      rows.where((eb) => eb.and({ orderId, state })),
      page,
    ),
  );
}

function changingColumns(
  payment: Payment,
): Columns<
  'payments',
  | 'state'
  | 'amount'
  | 'stopping'
  | 'reversal'
  | 'actionUrl'
  | 'expiresAt'
  | 'captures'
  | 'failure'
  | 'resultRequired'
> {
  const { state, amount, stopping, reversal, actionUrl, expiresAt, resultRequired } = payment;
  const documents = { captures: document(payment.captures), failure: json(payment.failure) };
  return { state, amount, stopping, reversal, actionUrl, expiresAt, resultRequired, ...documents };
}

export async function insertPayment(tx: Tx, payment: Payment): Promise<void> {
  tracePayment(traceOf(payment));
  await tx.write(
    { table: 'payments' },
    tx
      .of(payment)
      .insertInto('payments')
      .values({
        merchantId: payment.merchantId,
        id: payment.id,
        number: payment.number,
        options: document(payment.options),
        orderId: payment.orderId,
        capture: payment.capture,
        partial: payment.partial,
        ...currencyColumns(payment.amount.currency),
        validationId: payment.validationId,
        metadata: json(payment.metadata),
        requestId: payment.requestId,
        createdAt: payment.createdAt,
        ...changingColumns(payment),
      }),
  );
  await insertTenders(tx, payment.tenders);
}

export async function nextTransactionNumber(db: Db): Promise<string> {
  const { number } = await db.acrossMerchants
    .selectNoFrom(sql<string>`nextval('transaction_numbers')`.as('number'))
    .executeTakeFirstOrThrow();
  return number;
}

/** Only for `savePayment`, which adds what follows from a change. */
export async function updatePayment(tx: Tx, before: Payment, after: Payment): Promise<void> {
  const columns = changingColumns(after);
  if (differ(changingColumns(before), columns))
    await tx.write(
      { table: 'payments', ids: [after.id] },
      tx
        .of(after)
        .updateTable('payments')
        .set({ ...columns, changedAt: tx.now })
        .where('id', '=', after.id),
    );
  for (const tender of after.tenders) {
    if (differ(tenderOf(before, tender.id), tender)) await updateTender(tx, tender);
  }
}

/** Apart from `updatePayment`, so that a copy of the payment that was loaded earlier cannot undo it. */
export async function setCeiling(tx: Tx, ref: Ref, ceiling: Money[] | null): Promise<void> {
  await tx
    .of(ref)
    .updateTable('payments')
    .set({ ceiling: ceiling && document(ceiling) })
    .where('id', '=', ref.id)
    .execute();
}

/** Says that a processor may still hold money for the payment, or no longer does. Only the sweep reads it. */
export async function setReleasing(tx: Tx, ref: Ref, releasing: boolean): Promise<void> {
  await tx.of(ref).updateTable('payments').set({ releasing }).where('id', '=', ref.id).execute();
}
