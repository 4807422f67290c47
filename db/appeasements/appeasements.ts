import type { Appeasement } from '../../core/appeasements/appeasement.ts';
import { presumedOrder } from '../../core/appeasements/handover.ts';
import { isOurId, type Ref } from '../../core/ref.ts';
import { conflict, notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { anyOf } from '../conditions.ts';
import { lockById } from '../locks.ts';
import { lockOrderOf } from '../orders/orders.ts';
import { partsOfRefunds } from '../refunds/refunds.ts';
import { currencyColumns, json, moneyOf } from '../schema/columns.ts';
import type { Choice, Rows } from '../schema/tables.ts';

/** A deleted appeasement is kept, for the record, but not found. */
export function appeasementRows(db: Db, owner: { merchantId: string }): Rows<'appeasements'> {
  return db.of(owner).selectFrom('appeasements').selectAll().where('deletedAt', 'is', null);
}

export async function selectAppeasements(
  db: Db,
  owner: { merchantId: string },
  choose: Choice<'appeasements'>,
): Promise<Appeasement[]> {
  const rows = await choose(appeasementRows(db, owner)).execute();
  if (rows.length === 0) return [];
  const ids = rows.map(({ id }) => id);
  const lines = await db
    .of(owner)
    .selectFrom('appeasementLines')
    .selectAll()
    .where('appeasementId', '=', anyOf(ids))
    .orderBy('position')
    .execute();
  const parts = await partsOfRefunds(db, owner, ids);
  return rows.map((row) => ({
    ...row,
    lines: lines
      .filter(({ appeasementId }) => appeasementId === row.id)
      .map((line) => ({
        ...line,
        amount: moneyOf(line, line.amount),
        part: parts.find(({ id }) => id === line.partId) ?? null,
      }))
      .map((line) => ({ ...line, outsideOrder: line.outsideOrder ?? presumedOrder(line) })),
  }));
}

export async function findAppeasement(db: Db, ref: Ref): Promise<Appeasement | undefined> {
  return (await selectAppeasements(db, ref, (rows) => rows.where('id', '=', ref.id)))[0];
}

export function appeasementsOfOrder(db: Db, order: Ref): Promise<Appeasement[]> {
  return selectAppeasements(db, order, (rows) =>
    rows.where('orderId', '=', order.id).orderBy('id'),
  );
}

export function oldestAppeasements(
  db: Db,
  filter: Pick<Appeasement, 'merchantId' | 'state'>,
  limit: number,
): Promise<Appeasement[]> {
  return selectAppeasements(db, filter, (rows) =>
    rows.where('state', '=', filter.state).orderBy('id').limit(limit),
  );
}

/** The latest first. A guest has no history but this order's. */
export async function earlierAppeasements(
  db: Db,
  { merchantId, id, customerId, orderId }: Appeasement,
  limit: number,
): Promise<Appeasement[]> {
  const whose = customerId ? { customerId } : orderId && { orderId };
  if (!whose) return [];
  return selectAppeasements(db, { merchantId }, (rows) =>
    rows
      .where((eb) => eb.and(whose))
      .where('id', '<>', id)
      .orderBy('createdAt', 'desc')
      .orderBy('id', 'desc')
      .limit(limit),
  );
}

export async function getAppeasement(db: Db, ref: Ref): Promise<Appeasement> {
  const appeasement = await findAppeasement(db, ref);
  if (!appeasement) throw notFound('appeasement', ref.id);
  return appeasement;
}

/** The same lock as its refund's, so the API and the workflow take turns. */
export async function lockAppeasement(tx: Tx, ref: Ref): Promise<Appeasement> {
  if (!(await lockOrderOf(tx, 'appeasements', ref))) await lockById(tx, ref.id);
  return getAppeasement(tx, ref);
}

/** Only for `saveAppeasement`, which adds what follows from a change. */
export async function storeAppeasement(tx: Tx, appeasement: Appeasement): Promise<void> {
  const { merchantId, id, lines, properties, comments, ...rest } = appeasement;
  const own = tx.of(appeasement);
  const columns = { ...rest, properties: json(properties), comments: json(comments) };
  await tx.write(
    { table: 'appeasements' },
    own
      .insertInto('appeasements')
      .values({ merchantId, id, ...columns })
      .onConflict((conflict) => conflict.columns(['merchantId', 'id']).doUpdateSet(columns)),
  );
  await tx.write(
    { table: 'appeasementLines' },
    own.deleteFrom('appeasementLines').where('appeasementId', '=', id),
  );
  const rows = lines.map((line, position) => ({
    merchantId,
    appeasementId: id,
    id: line.id,
    position,
    refundType: line.refundType,
    tenderId: line.tenderId,
    amount: line.amount,
    ...currencyColumns(line.amount.currency),
    state: line.state,
    partId: line.part?.id ?? null,
    settledOutside: line.settledOutside,
    handedOver: line.handedOver,
    outsideOrder: line.outsideOrder,
    details: json(line.details),
    properties: json(line.properties),
  }));
  await tx.write({ table: 'appeasementLines' }, own.insertInto('appeasementLines').values(rows));
}

/** Leaves the stored lines without their parts, until the appeasement is stored again. */
export async function detachParts(tx: Tx, ref: Ref): Promise<void> {
  await tx
    .of(ref)
    .updateTable('appeasementLines')
    .set({ partId: null })
    .where('appeasementId', '=', ref.id)
    .execute();
}

export async function markDeleted(tx: Tx, ref: Ref): Promise<void> {
  await tx
    .of(ref)
    .updateTable('appeasements')
    .set({ deletedAt: tx.now })
    .where('id', '=', ref.id)
    .execute();
}

/** For an id that an import brings. One in our own form could clash with a refund's. */
export async function claimId(tx: Tx, ref: Ref): Promise<void> {
  await lockById(tx, ref.id);
  const taken = await tx
    .of(ref)
    .selectFrom('appeasements')
    .select('id')
    .where('id', '=', ref.id)
    .executeTakeFirst();
  if (taken || isOurId(ref.id))
    throw conflict('id_taken', `The id "${ref.id}" is taken.`, { field: 'id' });
}
