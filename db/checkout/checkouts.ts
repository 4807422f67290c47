import { sql } from 'kysely';
import type { Checkout } from '../../core/checkout/session.ts';
import type { Payment } from '../../core/payments/payment.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { lockOrderOf } from '../orders/orders.ts';
import { getPayment } from '../payments/payments.ts';
import { document, fromDocument, json } from '../schema/columns.ts';
import type { Columns, Row } from '../schema/tables.ts';
import { digest } from '../secrets.ts';

function checkoutOf(row: Row<'checkouts'>): Checkout {
  return { ...row, credits: fromDocument(row.credits), accounts: fromDocument(row.accounts) };
}

export async function getCheckout(db: Db, ref: Ref): Promise<Checkout> {
  const row = await db
    .of(ref)
    .selectFrom('checkouts')
    .selectAll()
    .where('id', '=', ref.id)
    .executeTakeFirst();
  if (!row) throw notFound('checkout session', ref.id);
  return checkoutOf(row);
}

export async function findCheckoutByToken(db: Db, token: string): Promise<Checkout | undefined> {
  const row = await db.acrossMerchants
    .selectFrom('checkouts')
    .selectAll()
    .where('tokenHash', '=', digest(token))
    .executeTakeFirst();
  return row && checkoutOf(row);
}

export async function openCheckoutsOf(db: Db, order: Ref): Promise<Checkout[]> {
  const rows = await db
    .of(order)
    .selectFrom('checkouts')
    .selectAll()
    .where('orderId', '=', order.id)
    .where('state', '=', 'open')
    .execute();
  return rows.map(checkoutOf);
}

/** Its order's lock covers it. */
export async function lockCheckout(tx: Tx, ref: Ref): Promise<Checkout> {
  await lockOrderOf(tx, 'checkouts', ref);
  return getCheckout(tx, ref);
}

/** Whether a checkout has completed the order with no payment. */
export async function wasPlacedFree(db: Db, order: Ref): Promise<boolean> {
  const found = await db
    .of(order)
    .selectFrom('checkouts')
    .select('id')
    .where('orderId', '=', order.id)
    // Not a parameter, or a prepared statement could not use the index of such checkouts.
    .where('state', '=', sql.lit('completed'))
    .where('paymentId', 'is', null)
    .executeTakeFirst();
  return found !== undefined;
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
}: Checkout): Columns<
  'checkouts',
  'state' | 'closing' | 'paymentId' | 'payerId' | 'credits' | 'accounts' | 'terms'
> {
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
  await tx
    .of(checkout)
    .insertInto('checkouts')
    .values({ ...checkout, ...columns })
    .execute();
}

export async function saveCheckout(tx: Tx, checkout: Checkout): Promise<void> {
  await tx
    .of(checkout)
    .updateTable('checkouts')
    .set(changingColumns(checkout))
    .where('id', '=', checkout.id)
    .execute();
  tx.notify(checkout.id);
}
