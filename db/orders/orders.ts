import { minorRate } from '../../core/money/rates.ts';
import { moneyOnlyOf, type Order, totalOf } from '../../core/orders/order.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import {
  assign,
  currencyColumns,
  currencyOf,
  document,
  empty,
  fromDocument,
  identifies,
  insertInto,
  json,
  matching,
  moneyOf,
  type PageRequest,
  type Sql,
  type Stored,
  sql,
} from '../sql.ts';

type Row = Stored<Order, 'shipping' | 'tax' | 'discount'>;

async function select(db: Db, ref: Ref, lock: Sql): Promise<Order | undefined> {
  return (await selectOrders(db, sql`${identifies(ref)} ${lock}`))[0];
}

export async function selectOrders(db: Db, condition: Sql): Promise<Order[]> {
  const rows = await db.rows<Row>(sql`select * from orders where ${condition}`);
  return rows.map((row) => ({
    ...row,
    currency: currencyOf(row),
    lines: fromDocument(row.lines),
    secondary: fromDocument(row.secondary),
    shipping: moneyOf(row, row.shipping),
    tax: moneyOf(row, row.tax),
    discount: moneyOf(row, row.discount),
  }));
}

export async function getOrder(db: Db, ref: Ref, field?: string): Promise<Order> {
  const order = await select(db, ref, empty);
  if (!order) throw notFound('order', ref.id, field);
  return order;
}

/** Newest first, with one more than asked for. The cursor is an order's id. */
export function placedOrders(
  db: Db,
  owner: { merchantId: string; customerId: string },
  { limit, cursor }: PageRequest,
): Promise<Order[]> {
  const earlier = sql`and (created_at, id) < (select created_at, id from orders where ${matching({ ...owner, id: cursor })})`;
  return selectOrders(
    db,
    sql`${matching(owner)} and submitted_at is not null ${cursor ? earlier : empty}
    order by created_at desc, id desc limit ${limit + 1}`,
  );
}

export async function findLockedOrder(tx: Tx, ref: Ref): Promise<Order | undefined> {
  return select(tx, ref, sql`for no key update`);
}

/** The first lock of every transaction that changes an order's payments or refunds. */
export async function lockOrder(tx: Tx, ref: Ref, field?: string): Promise<Order> {
  const order = await findLockedOrder(tx, ref);
  if (!order) throw notFound('order', ref.id, field);
  return order;
}

/** Takes the same lock by way of a record that belongs to the order. False if it has none. */
export async function lockOrderOf(tx: Tx, table: Sql, ref: Ref): Promise<boolean> {
  const locked = await tx.run(sql`
    select from orders
    where merchant_id = ${ref.merchantId}
      and id = (select order_id from ${table} where ${identifies(ref)})
    for no key update`);
  return locked === 1;
}

export function orderOf(record: { merchantId: string; orderId: string }): Ref {
  return { merchantId: record.merchantId, id: record.orderId };
}

function columnsOf(order: Order): Record<string, unknown> {
  return {
    siteId: order.siteId,
    customerId: order.customerId,
    state: order.state,
    ...currencyColumns(order.currency),
    lines: document(order.lines),
    shipping: order.shipping,
    tax: order.tax,
    discount: order.discount,
    total: totalOf(order),
    mixing: json(order.mixing),
    rate: json(order.rate),
    secondary: order.secondary && document(order.secondary),
    minorRate: order.rate && minorRate(order.rate).toFixed(),
    moneyOnly: moneyOnlyOf(order),
    shippingAddress: json(order.shippingAddress),
    submittedAt: order.submittedAt,
  };
}

/** False if the order exists already. */
export async function insertOrder(tx: Tx, order: Order): Promise<boolean> {
  const { merchantId, id, createdAt } = order;
  const row = { merchantId, id, createdAt, ...columnsOf(order) };
  return (await tx.run(sql`${insertInto('orders', row)} on conflict do nothing`)) === 1;
}

export async function setHold(tx: Tx, ref: Ref, hold: Order['hold']): Promise<void> {
  await tx.run(sql`update orders set hold = ${json(hold)} where ${identifies(ref)}`);
}

export async function updateOrder(tx: Tx, order: Order): Promise<void> {
  await tx.run(sql`update orders set ${assign(columnsOf(order))} where ${identifies(order)}`);
}
