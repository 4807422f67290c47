/**
 * A round trip costs more than the row that it writes. So a transaction puts off the writes whose result
 * nobody needs, and sends them together, as the `with` parts of one statement.
 */

import { type CompiledQuery, SelectQueryNode } from 'kysely';
import type { Tables } from '../schema/tables.ts';
import { snakeCase } from './compiler.ts';
import type { Statement } from './connection.ts';

export interface Write {
  table: keyof Tables;
  /** The rows that it changes. Without them, it is taken to change any. */
  ids?: readonly string[];
  /** Every other table that it changes, if only by a trigger. */
  also?: readonly (keyof Tables)[];
}

/** A part can refer to the result of an earlier one by that one's name. */
export type Parts = Record<string, CompiledQuery>;

export class PendingWrites {
  private writes: (Write & { parts: Parts; isInsert: boolean })[] = [];

  get isEmpty(): boolean {
    return this.writes.length === 0;
  }

  add(write: Write, parts: Parts): void {
    this.writes.push({ ...write, parts, isInsert: isInsert(parts) });
  }

  /**
   * The parts of a statement run in no set order and do not see each other's work. So no row may be
   * written twice in one, and a table takes one insert, whose rows keep their order.
   */
  clashWith(next: Write, parts: Parts): boolean {
    return this.writes.some((write) => {
      if (write.table !== next.table || write.also || next.also)
        return tablesOf(write).some((table) => tablesOf(next).includes(table));
      if (!write.ids || !next.ids || (write.isInsert && isInsert(parts))) return true;
      return write.ids.some((id) => next.ids?.includes(id));
    });
  }

  /** Only a plain read of other tables may go ahead of them. */
  mustPrecede({ query, sql }: CompiledQuery): boolean {
    if (this.isEmpty) return false;
    if (!SelectQueryNode.is(query) || query.with) return true;
    return this.writes.flatMap(tablesOf).some((table) => sql.includes(snakeCase(table)));
  }

  /** All of them as one statement, which ends in `last` and has its result. */
  take(last: Statement = { sql: 'select', parameters: [] }): Statement {
    const parts = this.writes.flatMap(({ parts }, at) =>
      Object.entries(parts).map(([name, query]) => ({ name: name || `write${at}`, query })),
    );
    this.writes = [];
    if (parts.length === 0) return last;
    const parameters: unknown[] = [];
    const renumbered = (statement: Statement): string => {
      const offset = parameters.length;
      parameters.push(...statement.parameters);
      return statement.sql.replace(/\$(\d+)/g, (_, number) => `$${Number(number) + offset}`);
    };
    const named = parts.map(({ name, query }) => `${name} as (${renumbered(query)})`);
    return { sql: `with ${named.join(', ')} ${renumbered(last)}`, parameters };
  }
}

function tablesOf({ table, also = [] }: Write): (keyof Tables)[] {
  return [table, ...also];
}

function isInsert(parts: Parts): boolean {
  return Object.values(parts).some(({ query }) => query.kind === 'InsertQueryNode');
}
