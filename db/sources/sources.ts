import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Source } from '../../core/sources/source.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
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
} from '../sql.ts';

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
