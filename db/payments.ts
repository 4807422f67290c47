import { isCancelable } from '../core/capture.ts';
import {
  hasEnded,
  isMerchantsDoing,
  type Payment,
  type PaymentState,
  stopped,
} from '../core/payment.ts';
import { type Ref, wake } from '../core/processes.ts';
import { notFound } from '../core/refusal.ts';
import { paymentView } from '../core/views.ts';
import type { Db } from './connection.ts';
import type { Tx } from './database.ts';
import { publishEvent } from './events.ts';
import { lockOrderOf } from './orders.ts';
import {
  assign,
  currencyColumns,
  document,
  fromDocument,
  identifies,
  insertInto,
  json,
  matching,
  moneyOf,
  type PageRequest,
  paged,
  type Sql,
  type Stored,
  sql,
} from './sql.ts';
import { insertTenders, selectTenders, updateTender } from './tenders.ts';
import { decideValidation } from './validations.ts';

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

function changingColumns(payment: Payment): Record<string, unknown> {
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
  await publishState(tx, payment);
}

/** Writes what differs. A new state reaches the merchant from here, so none can be left out. */
export async function savePayment(tx: Tx, before: Payment, after: Payment): Promise<Payment> {
  if (after === before) return after;
  await tx.run(
    sql`update payments set ${assign(changingColumns(after))} where ${identifies(after)}`,
  );
  for (const tender of after.tenders) {
    if (!before.tenders.includes(tender)) await updateTender(tx, tender);
  }
  if (after.state !== before.state) {
    tx.notify(after.id);
    await publishState(tx, after);
    const {
      merchantId,
      state,
      options: { planId, checkoutId },
    } = after;
    if (planId && hasEnded(after))
      await tx.enqueue(wake('plan', { merchantId, id: planId }, state));
    if (checkoutId && (hasEnded(after) || state === 'authorized'))
      await tx.enqueue(wake('checkout', { merchantId, id: checkoutId }, state));
  }
  return after;
}

async function publishState(tx: Tx, payment: Payment): Promise<void> {
  if (!['authorized', 'captured', 'failed', 'canceled'].includes(payment.state)) return;
  await publishEvent(tx, {
    merchantId: payment.merchantId,
    purpose: 'result',
    type: `payment.${payment.state}`,
    orderId: payment.orderId,
    subjectId: payment.id,
    data: () => ({ payment: paymentView(payment) }),
    url: payment.options.resultUrl,
    causedByMerchant: isMerchantsDoing(payment.failure),
    followsAuthorization: payment.expiresAt !== null && payment.state !== 'authorized',
    awaited: payment.state === 'captured' && payment.resultRequired,
  });
}

/** The same request whether it comes from the API or from Temporal. False if it is too late. */
export async function requestCancel(tx: Tx, ref: Ref): Promise<boolean> {
  const payment = await lockPayment(tx, ref);
  if (!isCancelable(payment)) return false;
  if (payment.stopping) return true;
  await savePayment(tx, payment, stopped(payment, null));
  await withdrawValidation(tx, payment);
  await tx.enqueue(wake('payment', ref, 'cancel requested'));
  return true;
}

/** A payment that is stopping has no use for a verdict any more. */
export async function withdrawValidation(
  tx: Tx,
  { merchantId, validationId: id }: Pick<Payment, 'merchantId' | 'validationId'>,
): Promise<void> {
  if (id) await decideValidation(tx, { merchantId, id }, { approved: false, cause: 'canceled' });
}

export async function nextTransactionNumber(db: Db): Promise<string> {
  return (await db.one<{ number: string }>(sql`select nextval('transaction_numbers') as number`))
    .number;
}
