import type { Order } from '../core/order.ts';
import type { Db } from './connection.ts';
import type { Customer } from './customers.ts';
import { selectOrders } from './orders.ts';
import { empty, join, type Sql, sql } from './sql.ts';

export interface FoundOrder {
  order: Order;
  customer: Customer | undefined;
}

/** Every word must be somewhere in the text, in any order. */
function hasWords(text: Sql, words: string[]): Sql {
  return join(
    words.map((word) => sql`strpos(lower(${text}), lower(${word})) > 0`),
    ' and ',
  );
}

/** The order with this very id; else the latest by part of an id, a name or an email address. */
export async function findOrders(
  db: Db,
  merchantId: string,
  text: string,
  limit: number,
): Promise<FoundOrder[]> {
  const words = text.split(/\s+/).filter(Boolean).slice(0, 6);
  const exact = await selectOrders(db, sql`merchant_id = ${merchantId} and id = ${text.trim()}`);
  const own = sql`concat_ws(' ', id, shipping_address ->> 'firstName', shipping_address ->> 'lastName', shipping_address ->> 'email')`;
  const matches = (): Sql => sql`and (${hasWords(own, words)} or customer_id in (
    select id from customers where merchant_id = ${merchantId} and ${hasWords(sql`concat_ws(' ', id, first_name, last_name, email)`, words)}))`;
  const orders =
    exact.length > 0
      ? exact
      : await selectOrders(
          db,
          sql`merchant_id = ${merchantId} ${words.length > 0 ? matches() : empty} order by created_at desc limit ${limit}`,
        );
  const customers = await db.rows<Customer>(sql`
    select * from customers where merchant_id = ${merchantId} and id = any(${orders.map(({ customerId }) => customerId)})`);
  return orders.map((order) => ({
    order,
    customer: customers.find(({ id }) => id === order.customerId),
  }));
}
