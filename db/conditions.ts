import { type Expression, expressionBuilder, type SelectQueryBuilder, sql } from 'kysely';
import type { MerchantTables } from './schema/tables.ts';

/** For `where(column, '=', anyOf(ids))`. Unlike `in`, its text is the same for any number of ids, so it is prepared once. */
export function anyOf(ids: readonly string[]): Expression<string> {
  return sql<string>`any(${ids})`;
}

/** For a `like` pattern, in which a user's text must match only itself. */
export function literally(text: string): string {
  return text.replace(/[\\%_]/g, '\\$&');
}

export interface PageRequest {
  limit: number;
  cursor?: string | undefined;
}

/** Newest first, with one row more than asked for, which shows whether another page follows. */
export function paged<Schema, Table extends keyof Schema, Row extends { id: string }>(
  query: SelectQueryBuilder<Schema, Table, Row>,
  { limit, cursor }: PageRequest,
): SelectQueryBuilder<Schema, Table, Row> {
  const id = sql.ref<string>('id');
  return (cursor === undefined ? query : query.where(id, '<', cursor))
    .orderBy(id, 'desc')
    .limit(limit + 1);
}

/** Starts a subquery that is not inside a builder's callback. The query that it ends up in filters it. */
export const subquery = expressionBuilder<MerchantTables, never>();

/** A table for raw SQL, which `db.of` limits to the merchant's rows. */
export function rowsOf(table: keyof MerchantTables): Expression<unknown> {
  return subquery.selectFrom(table).selectAll();
}

/** As a number: Postgres's own is a bigint, which arrives as text. */
export const COUNT = sql<number>`count(*)::int`;
