import type { Customer } from '../../core/customers/customer.ts';
import type { Order } from '../../core/orders/order.ts';
import type { Db } from '../client/connection.ts';
import { join, literally, type Sql, sql } from '../sql.ts';
import { selectOrders } from './orders.ts';

export interface FoundOrder {
  order: Order;
  customer: Customer | undefined;
}

/** Both are what an index holds. */
const OF_ORDER = sql`words_of(id, shipping_address ->> 'firstName', shipping_address ->> 'lastName', shipping_address ->> 'email')`;
const OF_CUSTOMER = sql`words_of(id, first_name, last_name, email)`;

const MAX_WORDS = 6;

/** Every word must be somewhere in the order's text, or in its customer's. */
function latestWith(merchantId: string, words: string[], limit: number): Sql {
  const own = sql`merchant_id = ${merchantId}`;
  const latest = (condition: Sql): Sql =>
    sql`${own} and ${condition} order by created_at desc limit ${limit}`;
  if (words.length === 0) return latest(sql`true`);
  const allIn = (text: Sql): Sql =>
    join(
      words.map((word) => sql`${text} like lower(${`%${literally(word)}%`})`),
      ' and ',
    );
  const byCustomer = sql`customer_id in (select id from customers where ${own} and ${allIn(OF_CUSTOMER)})`;
  // Two searches and not one with `or`, which no index could serve.
  return latest(sql`id in (
    (select id from orders where ${latest(allIn(OF_ORDER))}) union (select id from orders where ${latest(byCustomer)}))`);
}

/** The order with this very id; else the latest by part of an id, a name or an email address. */
export async function findOrders(
  db: Db,
  merchantId: string,
  text: string,
  limit: number,
): Promise<FoundOrder[]> {
  const words = text.split(/\s+/).filter(Boolean).slice(0, MAX_WORDS);
  const exact = await selectOrders(db, sql`merchant_id = ${merchantId} and id = ${text.trim()}`);
  const orders =
    exact.length > 0 ? exact : await selectOrders(db, latestWith(merchantId, words, limit));
  const customers = await db.rows<Customer>(sql`
    select * from customers where merchant_id = ${merchantId} and id = any(${orders.map(({ customerId }) => customerId)})`);
  return orders.map((order) => ({
    order,
    customer: customers.find(({ id }) => id === order.customerId),
  }));
}
