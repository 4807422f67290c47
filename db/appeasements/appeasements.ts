import type { Appeasement, Line } from '../../core/appeasements/appeasement.ts';
import { isOurId, type Ref } from '../../core/ref.ts';
import { conflict, notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { lockById } from '../locks.ts';
import { lockOrderOf } from '../orders/orders.ts';
import { selectParts } from '../refunds/refunds.ts';
import {
  currencyColumns,
  identifies,
  insertInto,
  json,
  matching,
  moneyOf,
  type Sql,
  type Stored,
  sql,
  upsert,
} from '../sql.ts';

type LineRow = Stored<Omit<Line, 'part'>, 'amount'> & {
  appeasementId: string;
  partId: string | null;
};

/** `condition` sees the table as `a`. A deleted appeasement is kept, for the record, but not found. */
export async function selectAppeasements(
  db: Db,
  merchantId: string,
  condition: Sql,
): Promise<Appeasement[]> {
  const rows = await db.rows<Omit<Appeasement, 'lines'>>(sql`
    select a.* from appeasements a
    where a.merchant_id = ${merchantId} and a.deleted_at is null and ${condition}`);
  if (rows.length === 0) return [];
  const ids = rows.map(({ id }) => id);
  const lines = await db.rows<LineRow>(sql`
    select * from appeasement_lines
    where merchant_id = ${merchantId} and appeasement_id = any(${ids}) order by position`);
  const parts = await selectParts(db, sql`merchant_id = ${merchantId} and refund_id = any(${ids})`);
  return rows.map((row) => ({
    ...row,
    lines: lines
      .filter(({ appeasementId }) => appeasementId === row.id)
      .map((line) => ({
        ...line,
        amount: moneyOf(line, line.amount),
        part: parts.find(({ id }) => id === line.partId) ?? null,
      })),
  }));
}

export async function getAppeasement(db: Db, ref: Ref): Promise<Appeasement> {
  const [appeasement] = await selectAppeasements(db, ref.merchantId, sql`a.id = ${ref.id}`);
  if (!appeasement) throw notFound('appeasement', ref.id);
  return appeasement;
}

/** The same lock as its refund's, so the API and the workflow take turns. */
export async function lockAppeasement(tx: Tx, ref: Ref): Promise<Appeasement> {
  if (!(await lockOrderOf(tx, sql`appeasements`, ref))) await lockById(tx, ref.id);
  return getAppeasement(tx, ref);
}

/** Only for `progress.ts`, which adds what follows from a change. */
export async function storeAppeasement(tx: Tx, appeasement: Appeasement): Promise<void> {
  const { merchantId, id, lines, properties, comments, ...columns } = appeasement;
  const documents = { properties: json(properties), comments: json(comments) };
  await tx.run(upsert('appeasements', { merchantId, id }, { ...columns, ...documents }));
  await tx.run(
    sql`delete from appeasement_lines where ${matching({ merchantId, appeasementId: id })}`,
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
    details: json(line.details),
    properties: json(line.properties),
  }));
  await tx.run(insertInto('appeasement_lines', ...rows));
}

export async function markDeleted(tx: Tx, ref: Ref): Promise<void> {
  await tx.run(sql`update appeasements set deleted_at = ${tx.now} where ${identifies(ref)}`);
}

/** For an id that an import brings. One in our own form could clash with a refund's. */
export async function claimId(tx: Tx, ref: Ref): Promise<void> {
  await lockById(tx, ref.id);
  const taken = await tx.run(sql`select from appeasements where ${identifies(ref)}`);
  if (taken || isOurId(ref.id))
    throw conflict('id_taken', `The id "${ref.id}" is taken.`, { field: 'id' });
}
