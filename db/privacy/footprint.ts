import { type RawBuilder, sql } from 'kysely';
import type { DataSubject, Footprint, FootprintTable } from '../../core/privacy/footprint.ts';
import { recordIdsOf } from '../../core/privacy/footprint.ts';
import type { Db } from '../client/connection.ts';
import { anyOf } from '../conditions.ts';

/** True where any of these columns has one of its ids. */
export function anyColumn(columns: Record<string, readonly string[]>): RawBuilder<boolean> {
  const conditions = Object.entries(columns).map(
    ([name, ids]) => sql`${sql.ref(name)} = ${anyOf(ids)}`,
  );
  return sql<boolean>`(${sql.join(conditions, sql` or `)})`;
}

async function idsIn(
  db: Db,
  owner: { merchantId: string },
  table: FootprintTable,
  ...conditions: RawBuilder<boolean>[]
): Promise<string[]> {
  const rows = await db
    .of(owner)
    .selectFrom(table)
    .select('id')
    .where((eb) => eb.and(conditions))
    .orderBy('id')
    .execute();
  return rows.map(({ id }) => id);
}

/** In the order in which they are locked. */
export async function ordersOfSubject(db: Db, subject: DataSubject): Promise<string[]> {
  if ('orderId' in subject) return [subject.orderId];
  return idsIn(db, subject, 'orders', anyColumn({ customerId: [subject.customerId] }));
}

export async function findFootprint(
  db: Db,
  subject: DataSubject,
  orders: string[],
): Promise<Footprint> {
  const { merchantId } = subject;
  const customers = 'customerId' in subject ? [subject.customerId] : [];
  const find = (
    table: FootprintTable,
    columns: Record<string, readonly string[]>,
  ): Promise<string[]> => idsIn(db, subject, table, anyColumn(columns));
  const [ofOrders, ofEither] = [{ orderId: orders }, { orderId: orders, customerId: customers }];

  // They may have tried to pay an order that is not theirs now, and the merchant was told who they were.
  const checkouts = await find('checkouts', { ...ofEither, payerId: customers });
  const ordersOfCheckouts = sql`array(select order_id from checkouts where merchant_id = ${merchantId} and id = ${anyOf(checkouts)})`;
  const payments = await idsIn(
    db,
    subject,
    'payments',
    sql<boolean>`order_id = any(${orders}::text[] || ${ordersOfCheckouts})`,
    sql<boolean>`(order_id = ${anyOf(orders)} or options ->> 'checkoutId' = ${anyOf(checkouts)})`,
  );
  const accounts = await find('accounts', { customerId: customers });
  const payouts = await find('payouts', { accountId: accounts });
  const records: Footprint = {
    merchantId,
    customers,
    orders,
    checkouts,
    payments,
    accounts,
    payouts,
    validations: await find('validations', { subjectId: [...payments, ...payouts] }),
    refunds: await find('refunds', ofOrders),
    appeasements: await find('appeasements', ofEither),
    returns: await find('returns', ofOrders),
    concessions: await find('concessions', ofEither),
    disputes: await find('disputes', ofOrders),
    plans: await find('plans', ofOrders),
    sources: await sourcesOf(db, merchantId, customers, payments, checkouts),
    events: [],
    attention: [],
  };
  const events = await find('events', { ...ofOrders, subjectId: recordIdsOf(records) });
  const attention = await find('attention', {
    ...ofOrders,
    subjectId: [...recordIdsOf(records), ...events],
  });
  return { ...records, events, attention };
}

/**
 * Their own, and those that were nobody's and that they have paid with or been offered. A checkout
 * forgets the source of a credit that is removed, so that one is found by the merchant's name for it.
 */
async function sourcesOf(
  db: Db,
  merchantId: string,
  customers: readonly string[],
  payments: readonly string[],
  checkouts: readonly string[],
): Promise<string[]> {
  const used = sql`array(
    select t.source_id from payments p
      join tenders t on (t.merchant_id, t.order_id, t.payment_id) = (p.merchant_id, p.order_id, p.id)
    where p.merchant_id = ${merchantId} and p.id = ${anyOf(payments)}
    union
    select credit ->> 'sourceId' from checkouts c, jsonb_array_elements(c.credits) credit
    where c.merchant_id = ${merchantId} and c.id = ${anyOf(checkouts)}
    union
    select s.id from checkouts c, jsonb_array_elements(c.credits) credit, sources s
    where c.merchant_id = ${merchantId} and c.id = ${anyOf(checkouts)}
      and (s.merchant_id, s.upstream_id) = (c.merchant_id, credit ->> 'upstreamId')
      and s.type = 'customerCredit' and s.state = 'cancelled' and s.created_at between c.created_at and c.expires_at)`;
  const own = anyColumn({ customerId: customers, lastCustomerId: customers });
  const isNobodys = sql`customer_id is null and last_customer_id is null`;
  return idsIn(
    db,
    { merchantId },
    'sources',
    sql<boolean>`(${own} or id = any(${used}) and ${isNobodys})`,
  );
}

export function callsIn(footprint: Footprint): RawBuilder<boolean> {
  const { orders, customers } = footprint;
  return anyColumn({ subjectId: recordIdsOf(footprint), orderId: orders, customerId: customers });
}

/** An order's id and an imported appeasement's can be the same, and be two people's. */
export function auditIn(footprint: Footprint): RawBuilder<boolean> {
  const isOfOrder = sql`action in ('importTenders', 'releaseOrderHold')`;
  return sql<boolean>`(
    subject_id = ${anyOf(footprint.orders)} and ${isOfOrder}
    or subject_id = ${anyOf(recordIdsOf(footprint))} and not ${isOfOrder})`;
}
