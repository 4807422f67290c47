import type { Checkout } from '../../core/checkout/session.ts';
import type { Payment } from '../../core/payments/payment.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { lockOrderOf } from '../orders/orders.ts';
import { getPayment } from '../payments/payments.ts';
import { digest } from '../secrets.ts';
import {
  assign,
  document,
  fromDocument,
  identifies,
  insertInto,
  json,
  type Sql,
  sql,
} from '../sql.ts';

async function find(db: Db, condition: Sql): Promise<Checkout | undefined> {
  const row = await db.maybe<Checkout>(sql`select * from checkouts where ${condition}`);
  return (
    row && { ...row, credits: fromDocument(row.credits), accounts: fromDocument(row.accounts) }
  );
}

export async function getCheckout(db: Db, ref: Ref): Promise<Checkout> {
  const checkout = await find(db, identifies(ref));
  if (!checkout) throw notFound('checkout session', ref.id);
  return checkout;
}

export function findCheckoutByToken(db: Db, token: string): Promise<Checkout | undefined> {
  return find(db, sql`token_hash = ${digest(token)}`);
}

/** Its order's lock covers it. */
export async function lockCheckout(tx: Tx, ref: Ref): Promise<Checkout> {
  await lockOrderOf(tx, sql`checkouts`, ref);
  return getCheckout(tx, ref);
}

export async function latestPayment(
  db: Db,
  { merchantId, paymentId: id }: Checkout,
): Promise<Payment | undefined> {
  return id === null ? undefined : getPayment(db, { merchantId, id });
}

function changingColumns({
  state,
  closing,
  paymentId,
  payerId,
  credits,
  accounts,
  terms,
}: Checkout): Record<string, unknown> {
  return {
    state,
    closing,
    paymentId,
    payerId,
    credits: document(credits),
    accounts: document(accounts),
    terms: json(terms),
  };
}

export async function insertCheckout(tx: Tx, checkout: Checkout, token: string): Promise<void> {
  const columns = {
    ...changingColumns(checkout),
    format: json(checkout.format),
    customFields: json(checkout.customFields),
    tokenHash: digest(token),
  };
  await tx.run(insertInto('checkouts', { ...checkout, ...columns }));
}

export async function saveCheckout(tx: Tx, checkout: Checkout): Promise<void> {
  await tx.run(
    sql`update checkouts set ${assign(changingColumns(checkout))} where ${identifies(checkout)}`,
  );
  tx.notify(checkout.id);
}
