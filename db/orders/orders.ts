import type { Insertable, SelectQueryBuilder } from 'kysely';
import { minorRate } from '../../core/money/rates.ts';
import { moneyOnlyOf, type Order, totalOf } from '../../core/orders/order.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { type PageRequest, subquery } from '../conditions.ts';
import {
  currencyColumns,
  currencyOf,
  document,
  fromDocument,
  json,
  moneyOf,
} from '../schema/columns.ts';
import type { Choice, MerchantTables, Tables } from '../schema/tables.ts';

export async function selectOrders(
  db: Db,
  owner: { merchantId: string },
  choose: Choice<'orders'>,
): Promise<Order[]> {
  const rows = await choose(db.of(owner).selectFrom('orders').selectAll()).execute();
  return rows.map((row) => ({
    ...row,
    currency: currencyOf(row),
    lines: fromDocument(row.lines).map((line) => ({
      tax: moneyOf(row, '0'),
      discount: moneyOf(row, '0'),
      sku: null,
      ...line,
    })),
    writtenOff: fromDocument(row.writtenOff),
    removed: row.removed && fromDocument(row.removed),
    secondary: row.secondary && fromDocument(row.secondary),
    shipping: moneyOf(row, row.shipping),
    tax: moneyOf(row, row.tax),
    discount: moneyOf(row, row.discount),
  }));
}

export async function getOrder(db: Db, ref: Ref, field?: string): Promise<Order> {
  const [order] = await selectOrders(db, ref, (rows) => rows.where('id', '=', ref.id));
  if (!order) throw notFound('order', ref.id, field);
  return order;
}

/** Newest first, with one more than asked for. The cursor is an order's id. */
export function placedOrders(
  db: Db,
  owner: { merchantId: string; customerId: string },
  { limit, cursor }: PageRequest,
): Promise<Order[]> {
  const { customerId } = owner;
  return selectOrders(db, owner, (rows) => {
    const placed = rows
      .where('customerId', '=', customerId)
      .where('submittedAt', 'is not', null)
      .orderBy('createdAt', 'desc')
      .orderBy('id', 'desc')
      .limit(limit + 1);
    if (!cursor) return placed;
    const last = subquery
      .selectFrom('orders')
      .select(['createdAt', 'id'])
      .where((eb) => eb.and({ customerId, id: cursor }))
      .$asTuple('createdAt', 'id');
    return placed.where((eb) => eb(eb.refTuple('createdAt', 'id'), '<', last));
  });
}

export async function findLockedOrder(tx: Tx, ref: Ref): Promise<Order | undefined> {
  const [order] = await selectOrders(tx, ref, (rows) =>
    rows.where('id', '=', ref.id).forNoKeyUpdate(),
  );
  return order;
}

/** The first lock of every transaction that changes an order's payments or refunds. */
export async function lockOrder(tx: Tx, ref: Ref, field?: string): Promise<Order> {
  const order = await findLockedOrder(tx, ref);
  if (!order) throw notFound('order', ref.id, field);
  return order;
}

/** Takes the same lock by way of a record that belongs to the order. False if it has none. */
export async function lockOrderOf(tx: Tx, table: OwnedByOrder, ref: Ref): Promise<boolean> {
  return (await orderOwning(tx, table, ref).forNoKeyUpdate().executeTakeFirst()) !== undefined;
}

type OwnedByOrder =
  'appeasements' | 'checkouts' | 'disputes' | 'payments' | 'plans' | 'refunds' | 'returns';

export function orderOwning(
  db: Db,
  table: OwnedByOrder,
  ref: Ref,
): SelectQueryBuilder<MerchantTables, 'orders', { id: string }> {
  const orderId = subquery.selectFrom(table).select('orderId').where('id', '=', ref.id);
  return db.of(ref).selectFrom('orders').select('id').where('id', '=', orderId);
}

export function orderOf(record: { merchantId: string; orderId: string }): Ref {
  return { merchantId: record.merchantId, id: record.orderId };
}

function columnsOf(order: Order): Omit<Insertable<Tables['orders']>, keyof Ref | 'createdAt'> {
  return {
    siteId: order.siteId,
    customerId: order.customerId,
    state: order.state,
    ...currencyColumns(order.currency),
    lines: document(order.lines),
    shipping: order.shipping,
    tax: order.tax,
    discount: order.discount,
    pricesIncludeTax: order.pricesIncludeTax,
    writtenOff: document(order.writtenOff),
    removed: order.removed && document(order.removed),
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
  const inserted = await tx
    .of(order)
    .insertInto('orders')
    .values(row)
    .onConflict((conflict) => conflict.doNothing())
    .returning('id')
    .executeTakeFirst();
  return inserted !== undefined;
}

export async function setHold(tx: Tx, ref: Ref, hold: Order['hold']): Promise<void> {
  await tx
    .of(ref)
    .updateTable('orders')
    .set({ hold: json(hold) })
    .where('id', '=', ref.id)
    .execute();
}

export async function updateOrder(tx: Tx, order: Order): Promise<void> {
  await tx
    .of(order)
    .updateTable('orders')
    .set(columnsOf(order))
    .where('id', '=', order.id)
    .execute();
}

/** Returns and appeasements name their order's customer too, so that they can be searched by it. */
export async function passOnCustomer(tx: Tx, { merchantId, id, customerId }: Order): Promise<void> {
  for (const table of ['returns', 'appeasements'] as const)
    await tx
      .of({ merchantId })
      .updateTable(table)
      .set({ customerId })
      .where('orderId', '=', id)
      .execute();
}
