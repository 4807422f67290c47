/** Reading refunds. `refund-path.ts` is the only module that writes them. */

import type { Ref } from '../../core/ref.ts';
import { RefundLimit } from '../../core/refunds/limit.ts';
import type { Refund, RefundPart } from '../../core/refunds/refund.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { lockById } from '../locks.ts';
import { lockOrderOf } from '../orders/orders.ts';
import { tendersOfOrder } from '../payments/tenders.ts';
import {
  currencyColumns,
  document,
  fromDocument,
  identifies,
  insertInto,
  matching,
  moneyOf,
  type PageRequest,
  paged,
  type Sql,
  type Stored,
  sql,
} from '../sql.ts';

export type StoredPart = RefundPart & { refundId: string };

export async function selectParts(db: Db, condition: Sql): Promise<StoredPart[]> {
  const rows = await db.rows<Stored<StoredPart, 'amount'>>(
    sql`select * from refund_parts where ${condition} order by position`,
  );
  return rows.map((row) => ({
    ...row,
    amount: moneyOf(row, row.amount),
    conversion: fromDocument(row.conversion),
  }));
}

async function select(db: Db, merchantId: string, condition: Sql): Promise<Refund[]> {
  const rows = await db.rows<Omit<Refund, 'parts'>>(sql`select * from refunds where ${condition}`);
  if (rows.length === 0) return [];
  const ids = rows.map((row) => row.id);
  const parts = await selectParts(db, sql`merchant_id = ${merchantId} and refund_id = any(${ids})`);
  return rows.map((row) => ({ ...row, parts: parts.filter((part) => part.refundId === row.id) }));
}

export async function findRefund(db: Db, ref: Ref): Promise<Refund | undefined> {
  return (await select(db, ref.merchantId, identifies(ref)))[0];
}

export async function getRefund(db: Db, ref: Ref): Promise<Refund> {
  const refund = await findRefund(db, ref);
  if (!refund) throw notFound('refund', ref.id);
  return refund;
}

/** One with no order is locked by its id, which works before the refund exists. */
export async function lockRefund(tx: Tx, ref: Ref): Promise<Refund> {
  if (!(await lockOrderOf(tx, sql`refunds`, ref))) await lockById(tx, ref.id);
  return getRefund(tx, ref);
}

export async function listRefunds(
  db: Db,
  filter: { merchantId: string; orderId?: string | undefined },
  page: PageRequest,
): Promise<Refund[]> {
  return select(db, filter.merchantId, sql`${matching(filter)} ${paged(page)}`);
}

export async function refundsOfOrder(db: Db, { merchantId, id }: Ref): Promise<Refund[]> {
  return select(db, merchantId, sql`${matching({ merchantId, orderId: id })} order by id`);
}

export async function loadLimit(db: Db, order: Ref): Promise<RefundLimit> {
  const parts = await selectParts(
    db,
    matching({ merchantId: order.merchantId, orderId: order.id }),
  );
  return new RefundLimit(await tendersOfOrder(db, order), parts);
}

export async function insertParts(
  tx: Tx,
  before: Refund,
  parts: readonly RefundPart[],
): Promise<Refund> {
  const { merchantId, orderId, id: refundId } = before;
  const rows = parts.map((part) => ({
    merchantId,
    refundId,
    orderId,
    ...part,
    conversion: part.conversion && document(part.conversion),
    ...currencyColumns(part.amount.currency),
  }));
  await tx.run(insertInto('refund_parts', ...rows));
  return { ...before, parts: [...before.parts, ...parts] };
}

export async function lockPart(
  tx: Tx,
  ref: Ref,
  partId: string,
): Promise<{ refund: Refund; part: RefundPart }> {
  const refund = await lockRefund(tx, ref);
  const part = refund.parts.find(({ id }) => id === partId);
  if (!part) throw notFound('refund part', partId);
  return { refund, part };
}
