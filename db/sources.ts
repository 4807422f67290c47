import type { Money } from '../core/money.ts';
import type { Ref } from '../core/processes.ts';
import { notFound } from '../core/refusal.ts';
import { SOURCE_TYPES, type Source, sourceInState } from '../core/source.ts';
import type { Tender } from '../core/tender.ts';
import { sourceView } from '../core/views.ts';
import { openAttentionItem } from './attention.ts';
import type { Db } from './connection.ts';
import type { Tx } from './database.ts';
import { publishEvent } from './events.ts';
import {
  currencyColumns,
  empty,
  identifies,
  json,
  matching,
  moneyOf,
  type PageRequest,
  paged,
  type Sql,
  type Stored,
  sql,
  upsert,
} from './sql.ts';

async function select(db: Db, condition: Sql): Promise<Source[]> {
  const rows = await db.rows<Stored<Source, 'amount'>>(
    sql`select * from sources where ${condition}`,
  );
  return rows.map((row) => ({ ...row, amount: moneyOf(row, row.amount) }));
}

export async function getSource(
  db: Db,
  ref: Ref,
  field?: string,
  lock: Sql = empty,
): Promise<Source> {
  const [source] = await select(db, sql`${identifies(ref)} ${lock}`);
  if (!source) throw notFound('source', ref.id, field);
  return source;
}

/** Taken after the order's lock, and for several sources in the order of their ids. */
export function lockSource(tx: Tx, ref: Ref, field?: string): Promise<Source> {
  return getSource(tx, ref, field, sql`for no key update`);
}

export function listSources(
  db: Db,
  filter: { merchantId: string; customerId?: string | undefined },
  page: PageRequest,
): Promise<Source[]> {
  return select(db, sql`${matching(filter)} ${paged(page)}`);
}

export async function saveSource(tx: Tx, source: Source): Promise<void> {
  const { merchantId, id, details, ...columns } = source;
  await tx.run(
    upsert(
      'sources',
      { merchantId, id },
      { ...columns, ...currencyColumns(source.amount.currency), details: json(details) },
    ),
  );
  tx.notify(id);
}

/** Tells the merchant how a source that had to wait has turned out. */
export async function announceSource(tx: Tx, source: Source): Promise<void> {
  const { merchantId, id: subjectId, state } = source;
  await publishEvent(tx, {
    merchantId,
    purpose: 'result',
    type: `source.${state}`,
    orderId: null,
    subjectId,
    data: () => ({ source: sourceView(source) }),
  });
}

/** Ends a payment's sole use of a source: it has been charged, refused, or not needed after all. */
export async function endClaim(
  tx: Tx,
  { merchantId, sourceId, paymentId }: Tender,
  state: 'consumed' | 'failed' | 'chargeable',
): Promise<void> {
  if (sourceId === null) return;
  const source = await lockSource(tx, { merchantId, id: sourceId });
  if (source.state !== 'chargeable' || source.paymentId !== paymentId) return;
  await saveSource(
    tx,
    state === 'chargeable' ? { ...source, paymentId: null } : sourceInState(source, state),
  );
}

/** A receiver's money is with us before any payment. What no payment takes has to go back by hand. */
export async function flagUnusedFunds(tx: Tx, source: Source, taken: Money): Promise<void> {
  const { merchantId, id: subjectId, amount, type } = source;
  if (SOURCE_TYPES[type].flow !== 'receiver' || !amount.exceeds(taken)) return;
  const message = `${amount.minus(taken).describe()} arrived for ${subjectId}, and no payment can take it.`;
  await openAttentionItem(tx, {
    merchantId,
    kind: 'fundsUnused',
    subjectId,
    orderId: null,
    message,
  });
}

/** Once nothing more will be captured from the tender. */
export async function settleSource(tx: Tx, tender: Tender): Promise<void> {
  const { merchantId, sourceId: id, captured } = tender;
  await endClaim(tx, tender, captured.isPositive() ? 'consumed' : 'chargeable');
  if (id !== null && captured.isPositive())
    await flagUnusedFunds(tx, await getSource(tx, { merchantId, id }), captured);
}
