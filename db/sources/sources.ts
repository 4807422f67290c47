import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Source } from '../../core/sources/source.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { type PageRequest, paged } from '../conditions.ts';
import { currencyColumns, json, moneyOf } from '../schema/columns.ts';
import type { Row, Rows } from '../schema/tables.ts';

function sourceOf({ lastCustomerId: _, ...row }: Row<'sources'>): Source {
  return { ...row, amount: moneyOf(row, row.amount) };
}

async function getOne(rows: Rows<'sources'>, id: string, field?: string): Promise<Source> {
  const row = await rows.where('id', '=', id).executeTakeFirst();
  if (!row) throw notFound('source', id, field);
  return sourceOf(row);
}

export function getSource(db: Db, ref: Ref, field?: string): Promise<Source> {
  return getOne(db.of(ref).selectFrom('sources').selectAll(), ref.id, field);
}

/** Taken after the order's lock, and for several sources in the order of their ids. */
export function lockSource(tx: Tx, ref: Ref, field?: string): Promise<Source> {
  return getOne(tx.of(ref).selectFrom('sources').selectAll().forNoKeyUpdate(), ref.id, field);
}

export async function listSources(
  db: Db,
  filter: { merchantId: string; customerId?: string | undefined },
  page: PageRequest,
): Promise<Source[]> {
  const chosen = db
    .of(filter)
    .selectFrom('sources')
    .selectAll()
    .where((eb) => eb.and({ customerId: filter.customerId }));
  return (await paged(chosen, page).execute()).map(sourceOf);
}

export async function saveSource(tx: Tx, source: Source): Promise<void> {
  const { merchantId, id, details, ...rest } = source;
  const columns = {
    ...rest,
    ...currencyColumns(source.amount.currency),
    details: json(details),
    lastCustomerId: source.customerId ?? undefined,
  };
  await tx
    .of(source)
    .insertInto('sources')
    .values({ merchantId, id, ...columns })
    .onConflict((conflict) => conflict.columns(['merchantId', 'id']).doUpdateSet(columns))
    .execute();
  tx.notify(id);
}
