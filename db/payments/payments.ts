import { sql } from 'kysely';
import type { Money } from '../../core/money/money.ts';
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
import { lockOrderOf } from '../orders/orders.ts';
import {
  currencyColumns,
  differ,
  document,
  fromDocument,
  json,
  moneyOf,
} from '../schema/columns.ts';
import type { Choice, Columns } from '../schema/tables.ts';
import { insertTenders, tendersOfOrders, updateTender } from './tenders.ts';

async function select(
  db: Db,
  owner: { merchantId: string },
  choose: Choice<'payments'>,
  known?: readonly Tender[],
): Promise<Payment[]> {
  const rows = await choose(db.of(owner).selectFrom('payments').selectAll()).execute();
  if (rows.length === 0) return [];
  const tenders =
    known ??
    (await tendersOfOrders(
      db,
      owner,
      rows.map((row) => row.orderId),
    ));
  return rows.map((row) => ({
    ...row,
    amount: moneyOf(row, row.amount),
    tenders: tenders.filter((tender) => tender.paymentId === row.id),
    captures: fromDocument(row.captures),
    ceiling: row.ceiling && fromDocument(row.ceiling),
    options: fromDocument(row.options),
  }));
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

/** A payment has no lock of its own: its order's lock covers it. */
export async function lockPayment(tx: Tx, ref: Ref): Promise<Payment> {
  await lockOrderOf(tx, 'payments', ref);
  return getPayment(tx, ref);
}

/** Given the order's tenders, it does not load them again. */
export async function paymentsOfOrder(
  db: Db,
  order: Ref,
  tenders?: readonly Tender[],
): Promise<Payment[]> {
  if (tenders?.length === 0) return [];
  return select(db, order, (rows) => rows.where('orderId', '=', order.id).orderBy('id'), tenders);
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
  await tx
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
    })
    .execute();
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
    await tx
      .of(after)
      .updateTable('payments')
      .set({ ...columns, changedAt: tx.now })
      .where('id', '=', after.id)
      .execute();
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
