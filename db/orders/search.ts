import { type Expression, type SelectQueryBuilder, type SqlBool, sql } from 'kysely';
import type { Customer } from '../../core/customers/customer.ts';
import type { Order } from '../../core/orders/order.ts';
import type { Db } from '../client/connection.ts';
import { anyOf, literally, subquery } from '../conditions.ts';
import type { Choice, MerchantTables } from '../schema/tables.ts';
import { selectOrders } from './orders.ts';

export interface FoundOrder {
  order: Order;
  customer: Customer | undefined;
}

/** Both are what an index holds. */
const OF_ORDER = sql`words_of(id, shipping_address ->> 'firstName', shipping_address ->> 'lastName', shipping_address ->> 'email')`;
const OF_CUSTOMER = sql`words_of(id, first_name, last_name, email)`;

const MAX_WORDS = 6;

/**
 * Most customers share an email address's domain, so the index would name nearly all of them for it.
 * It is asked only for the part before, and the rows that it finds are checked for the rest.
 */
function contains(text: Expression<unknown>, word: string): Expression<SqlBool> {
  const indexed = /^[^@]{3,}@/.exec(word)?.[0] ?? word;
  const found = sql<boolean>`${text} like lower(${`%${literally(indexed)}%`})`;
  return indexed === word ? found : sql`(${found} and strpos(${text}, lower(${word})) > 0)`;
}

/** Every word must be somewhere in the order's text, or in its customer's. */
function latestWith(words: string[], limit: number): Choice<'orders'> {
  const latest = <Selected>(
    rows: SelectQueryBuilder<MerchantTables, 'orders', Selected>,
  ): typeof rows => rows.orderBy('createdAt', 'desc').limit(limit);
  if (words.length === 0) return latest;
  const allIn = (text: Expression<unknown>): Expression<SqlBool> =>
    subquery.and(words.map((word) => contains(text, word)));
  const ids = subquery.selectFrom('orders').select('id');
  const customers = subquery.selectFrom('customers').select('id').where(allIn(OF_CUSTOMER));
  const [byOrder, byCustomer] = [
    ids.where(allIn(OF_ORDER)),
    ids.where('customerId', 'in', customers),
  ];
  // Two searches and not one with `or`, which no index could serve.
  return (rows) =>
    latest(rows.where(sql<boolean>`id in (${latest(byOrder)} union ${latest(byCustomer)})`));
}

/** The order with this very id; else the latest by part of an id, a name or an email address. */
export async function findOrders(
  db: Db,
  merchantId: string,
  text: string,
  limit: number,
): Promise<FoundOrder[]> {
  const words = text.split(/\s+/).filter(Boolean).slice(0, MAX_WORDS);
  const owner = { merchantId };
  const exact = await selectOrders(db, owner, (rows) => rows.where('id', '=', text.trim()));
  const orders = exact.length > 0 ? exact : await selectOrders(db, owner, latestWith(words, limit));
  const customers = await db
    .of(owner)
    .selectFrom('customers')
    .selectAll()
    .where('id', '=', anyOf(orders.flatMap(({ customerId }) => customerId ?? [])))
    .execute();
  return orders.map((order) => ({
    order,
    customer: customers.find(({ id }) => id === order.customerId),
  }));
}
