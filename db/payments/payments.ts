import type { Payment, PaymentState } from '../../core/payments/payment.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { lockOrderOf } from '../orders/orders.ts';
import {
  currencyColumns,
  document,
  fromDocument,
  insertInto,
  json,
  matching,
  moneyOf,
  type PageRequest,
  paged,
  type Sql,
  type Stored,
  sql,
} from '../sql.ts';
import { insertTenders, selectTenders } from './tenders.ts';

type Row = Stored<Omit<Payment, 'tenders'>, 'amount'>;

async function select(db: Db, merchantId: string, condition: Sql): Promise<Payment[]> {
  const rows = await db.rows<Row>(
    sql`select * from payments where merchant_id = ${merchantId} and ${condition}`,
  );
  if (rows.length === 0) return [];
  const orderIds = rows.map((row) => row.orderId);
  const tenders = await selectTenders(
    db,
    sql`merchant_id = ${merchantId} and order_id = any(${orderIds})`,
  );
  return rows.map((row) => ({
    ...row,
    amount: moneyOf(row, row.amount),
    tenders: tenders.filter((tender) => tender.paymentId === row.id),
    captures: fromDocument(row.captures),
    options: fromDocument(row.options),
  }));
}

export async function getPayment(db: Db, ref: Ref): Promise<Payment> {
  const [payment] = await select(db, ref.merchantId, sql`id = ${ref.id}`);
  if (!payment) throw notFound('payment', ref.id);
  return payment;
}

/** A payment has no lock of its own: its order's lock covers it. */
export async function lockPayment(tx: Tx, ref: Ref): Promise<Payment> {
  await lockOrderOf(tx, sql`payments`, ref);
  return getPayment(tx, ref);
}

export async function paymentsOfOrder(db: Db, order: Ref): Promise<Payment[]> {
  return select(db, order.merchantId, sql`order_id = ${order.id} order by id`);
}

export async function listPayments(
  db: Db,
  filter: { merchantId: string; orderId?: string | undefined; state?: PaymentState | undefined },
  page: PageRequest,
): Promise<Payment[]> {
  return select(db, filter.merchantId, sql`${matching(filter)} ${paged(page)}`);
}

export function changingColumns(payment: Payment): Record<string, unknown> {
  const { state, amount, stopping, reversal, actionUrl, expiresAt } = payment;
  const documents = { captures: document(payment.captures), failure: json(payment.failure) };
  return { state, amount, stopping, reversal, actionUrl, expiresAt, ...documents };
}

export async function insertPayment(tx: Tx, payment: Payment): Promise<void> {
  await tx.run(
    insertInto('payments', {
      merchantId: payment.merchantId,
      id: payment.id,
      number: payment.number,
      options: document(payment.options),
      orderId: payment.orderId,
      capture: payment.capture,
      partial: payment.partial,
      ...currencyColumns(payment.amount.currency),
      validationId: payment.validationId,
      resultRequired: payment.resultRequired,
      metadata: json(payment.metadata),
      createdAt: payment.createdAt,
      ...changingColumns(payment),
    }),
  );
  await insertTenders(tx, payment.tenders);
}

export async function nextTransactionNumber(db: Db): Promise<string> {
  return (await db.one<{ number: string }>(sql`select nextval('transaction_numbers') as number`))
    .number;
}
