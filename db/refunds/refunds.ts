import { sql } from 'kysely';
import { rowAsJson } from '../schema/columns.ts';
import type { Row } from '../schema/tables.ts';
/** Only `services/refunds/` writes refunds and their parts, since every write has to pass the limit. */

import type { Ref } from '../../core/ref.ts';
import { RefundLimit } from '../../core/refunds/limit.ts';
import type { Breakdown, Refund, RefundPart } from '../../core/refunds/refund.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { anyOf, type PageRequest, paged } from '../conditions.ts';
import { lockById } from '../locks.ts';
import { lockOrderOf } from '../orders/orders.ts';
import { tendersOfOrder } from '../payments/tenders.ts';
import { currencyColumns, document, fromDocument, moneyOf } from '../schema/columns.ts';
import type { Choice } from '../schema/tables.ts';

export type StoredPart = RefundPart & { refundId: string };

type PartRow = Omit<Row<'refundParts'>, 'position' | 'changedAt'>;

const PART_AS_JSON = rowAsJson<PartRow>('refund_parts', {
  merchantId: 'plain',
  orderId: 'plain',
  refundId: 'plain',
  id: 'plain',
  tenderId: 'plain',
  amount: 'amount',
  currency: 'plain',
  digits: 'plain',
  route: 'plain',
  accountId: 'plain',
  state: 'plain',
  awaitsApproval: 'plain',
  attempt: 'plain',
  reference: 'plain',
  failureCode: 'plain',
  conversion: 'plain',
  undoes: 'plain',
  beyondLimit: 'amount',
});

function partOfRow(row: PartRow): StoredPart {
  return {
    ...row,
    amount: moneyOf(row, row.amount),
    beyondLimit: row.beyondLimit === null ? null : moneyOf(row, row.beyondLimit),
    conversion: row.conversion && fromDocument(row.conversion),
  };
}

async function selectParts(
  db: Db,
  owner: { merchantId: string },
  choose: Choice<'refundParts'>,
): Promise<StoredPart[]> {
  const rows = await choose(
    db.of(owner).selectFrom('refundParts').selectAll().orderBy('position'),
  ).execute();
  return rows.map(partOfRow);
}

export function partsOfRefunds(
  db: Db,
  owner: { merchantId: string },
  ids: string[],
): Promise<StoredPart[]> {
  return selectParts(db, owner, (rows) => rows.where('refundId', '=', anyOf(ids)));
}

export async function findPart(db: Db, ref: Ref): Promise<StoredPart | undefined> {
  return (await selectParts(db, ref, (rows) => rows.where('id', '=', ref.id)))[0];
}

/** Those that await a capture, and facts from outside that may have reached us before their capture did. */
export function partsAheadOfCapture(db: Db, order: Ref): Promise<StoredPart[]> {
  return selectParts(db, order, (rows) =>
    rows
      .where('orderId', '=', order.id)
      .where((eb) => eb('state', '=', 'awaitingCapture').or('beyondLimit', 'is not', null)),
  );
}

/** One statement, so it needs no snapshot. */
async function select(
  db: Db,
  owner: { merchantId: string },
  choose: Choice<'refunds'>,
): Promise<Refund[]> {
  const rows = await choose(db.of(owner).selectFrom('refunds').selectAll())
    .select((eb) =>
      eb
        .selectFrom('refundParts')
        .select(sql<PartRow[]>`json_agg(${PART_AS_JSON} order by refund_parts.position)`.as('rows'))
        .whereRef('refundParts.refundId', '=', 'refunds.id')
        .as('parts'),
    )
    .execute();
  return rows.map((row) => ({
    ...row,
    breakdown: row.breakdown && fromDocument(row.breakdown),
    parts: (row.parts ?? []).map(partOfRow),
  }));
}

export async function findRefund(db: Db, ref: Ref): Promise<Refund | undefined> {
  return (await select(db, ref, (rows) => rows.where('id', '=', ref.id)))[0];
}

export async function getRefund(db: Db, ref: Ref): Promise<Refund> {
  const refund = await findRefund(db, ref);
  if (!refund) throw notFound('refund', ref.id);
  return refund;
}

/** One with no order is locked by its id, which works before the refund exists. */
export async function lockRefund(tx: Tx, ref: Ref): Promise<Refund> {
  if (!(await lockOrderOf(tx, 'refunds', ref))) await lockById(tx, ref.id);
  return getRefund(tx, ref);
}

export async function listRefunds(
  db: Db,
  filter: { merchantId: string; orderId?: string | undefined },
  page: PageRequest,
): Promise<Refund[]> {
  return select(db, filter, (rows) =>
    paged(
      rows.where((eb) => eb.and({ orderId: filter.orderId })),
      page,
    ),
  );
}

export async function refundsOfOrder(db: Db, { merchantId, id }: Ref): Promise<Refund[]> {
  return select(db, { merchantId }, (rows) => rows.where('orderId', '=', id).orderBy('id'));
}

export async function loadLimit(db: Db, order: Ref): Promise<RefundLimit> {
  const parts = await selectParts(db, order, (rows) => rows.where('orderId', '=', order.id));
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
    changedAt: tx.now,
    conversion: part.conversion && document(part.conversion),
    ...currencyColumns(part.amount.currency),
  }));
  await tx.write({ table: 'refundParts' }, tx.of(before).insertInto('refundParts').values(rows));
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

/** Without its parts. */
export async function insertRefund(tx: Tx, { parts: _, ...refund }: Refund): Promise<void> {
  await tx.write(
    { table: 'refunds' },
    tx
      .of(refund)
      .insertInto('refunds')
      .values({ ...refund, breakdown: refund.breakdown && document(refund.breakdown) }),
  );
}

export async function setBreakdown(tx: Tx, ref: Ref, breakdown: Breakdown): Promise<void> {
  await tx
    .of(ref)
    .updateTable('refunds')
    .set({ breakdown: document(breakdown) })
    .where('id', '=', ref.id)
    .execute();
}

export async function updatePart(tx: Tx, refund: Refund, part: RefundPart): Promise<void> {
  const { tenderId, amount, state, awaitsApproval, attempt, reference, failureCode } = part;
  await tx.write(
    { table: 'refundParts', ids: [part.id] },
    tx
      .of(refund)
      .updateTable('refundParts')
      .set({
        tenderId,
        amount,
        state,
        awaitsApproval,
        attempt,
        reference,
        failureCode,
        changedAt: tx.now,
      })
      .where('id', '=', part.id),
  );
}

/** When the first of these parts began to wait. */
export async function waitingSince(
  db: Db,
  refund: Refund,
  parts: readonly RefundPart[],
): Promise<Date> {
  const rows = await db
    .of(refund)
    .selectFrom('refundParts')
    .select('changedAt')
    .where('id', '=', anyOf(parts.map(({ id }) => id)))
    .execute();
  return new Date(
    Math.min(...rows.map(({ changedAt }) => (changedAt ?? refund.createdAt).getTime())),
  );
}
