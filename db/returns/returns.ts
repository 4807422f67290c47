import { parseJson, stringifyJson } from '../../core/json.ts';
import type { Order } from '../../core/orders/order.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Standing } from '../../core/returns/repayments.ts';
import type { Return } from '../../core/returns/return.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { lockOrderOf } from '../orders/orders.ts';
import { loadLimit, refundsOfOrder } from '../refunds/refunds.ts';
import { document, fromDocument, type Sql, sql, upsert } from '../sql.ts';

type Row = Omit<Return, 'details'> & { details: string };

export async function select(db: Db, merchantId: string, condition: Sql): Promise<Return[]> {
  const rows = await db.rows<Row>(
    sql`select * from returns a where merchant_id = ${merchantId} and ${condition}`,
  );
  return rows.map((row) => ({
    ...row,
    items: fromDocument(row.items),
    changes: fromDocument(row.changes),
    repayments: fromDocument(row.repayments),
    details: parseJson(row.details) as Return['details'],
  }));
}

export async function getReturn(db: Db, ref: Ref): Promise<Return> {
  const [found] = await select(db, ref.merchantId, sql`id = ${ref.id}`);
  if (!found) throw notFound('return request', ref.id);
  return found;
}

export async function lockReturn(tx: Tx, ref: Ref): Promise<Return> {
  await lockOrderOf(tx, sql`returns`, ref);
  return getReturn(tx, ref);
}

export async function returnsOfOrder(db: Db, order: Ref): Promise<Return[]> {
  return select(db, order.merchantId, sql`order_id = ${order.id} order by id`);
}

export async function loadStanding(db: Db, order: Order): Promise<Standing> {
  return {
    order,
    limit: await loadLimit(db, order),
    refunds: await refundsOfOrder(db, order),
    returns: await returnsOfOrder(db, order),
  };
}

export async function saveReturn(tx: Tx, changed: Return): Promise<void> {
  const { merchantId, id, items, changes, repayments, details, ...columns } = changed;
  const documents = {
    items: document(items),
    changes: document(changes),
    repayments: document(repayments),
    details: stringifyJson(details),
  };
  await tx.run(
    upsert('returns', { merchantId, id }, { ...columns, ...documents, modifiedAt: tx.now }),
  );
}
