import sql, { bulk, empty, join, raw, type Sql } from 'sql-template-tag';
import type { Currency } from '../core/money/currency.ts';
import { Money } from '../core/money/money.ts';
import { required } from '../core/refusal.ts';

export { empty, join, raw, type Sql, sql };

type Columns = Record<string, unknown>;

/** Keys are always ours, never a caller's, so they can stand in the statement. */
function column(key: string): Sql {
  return raw(key.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`));
}

export function insertInto(table: string, ...rows: Columns[]): Sql {
  const keys = Object.keys(required(rows[0], `row for ${table}`));
  const values = bulk(rows.map((row) => keys.map((key) => row[key])));
  return sql`insert into ${raw(table)} (${join(keys.map(column))}) values ${values}`;
}

export function assign(columns: Columns): Sql {
  return join(Object.entries(columns).map(([key, value]) => sql`${column(key)} = ${value}`));
}

/** Equality on each column that has a value. */
export function matching(columns: Columns): Sql {
  const given = Object.entries(columns).filter(([, value]) => value !== undefined);
  return join(
    given.map(([key, value]) => sql`${column(key)} = ${value}`),
    ' and ',
  );
}

/** The one row of a merchant's that has this id. */
export function identifies(ref: { merchantId: string; id: string }): Sql {
  return sql`merchant_id = ${ref.merchantId} and id = ${ref.id}`;
}

export function upsert(table: string, key: Columns, columns: Columns, onInsert: Columns = {}): Sql {
  return sql`${insertInto(table, { ...key, ...columns, ...onInsert })}
    on conflict (${join(Object.keys(key).map(column))}) do update set ${assign(columns)}`;
}

/** For a `like` pattern, in which a user's text must match only itself. */
export function literally(text: string): string {
  return text.replace(/[\\%_]/g, '\\$&');
}

/** The driver would send an array as a Postgres array. */
export function json(value: unknown): string | null {
  return value === null ? null : JSON.stringify(value);
}

/** As `json`, for a value with amounts inside. Each is stored in minor units, with its currency. */
export function document(value: unknown): string {
  return JSON.stringify(value, (_, member) =>
    member instanceof Money
      ? { minorUnits: member.toMinor(), ...currencyColumns(member.currency) }
      : member,
  );
}

/** A merchant's own fields may have any name, but hold only text. So `digits` is what marks an amount. */
export function fromDocument<T>(stored: T): T {
  return JSON.parse(JSON.stringify(stored), (_, member) =>
    typeof member?.digits === 'number' && member.minorUnits
      ? moneyOf(member, member.minorUnits)
      : member,
  );
}

export interface CurrencyColumns {
  currency: string;
  digits: number;
}

export function currencyColumns({ code, digits }: Currency): CurrencyColumns {
  return { currency: code, digits };
}

export function currencyOf(row: CurrencyColumns): Currency {
  return { code: row.currency, digits: row.digits };
}

export function moneyOf(row: CurrencyColumns, minor: string): Money {
  return Money.fromMinor(minor, currencyOf(row));
}

/** A record as its table holds it: the named amounts in minor units, beside their currency. */
export type Stored<T, Amounts extends keyof T> = Omit<T, Amounts | 'currency'> &
  Record<Amounts, string> &
  CurrencyColumns;

export interface PageRequest {
  limit: number;
  cursor?: string | undefined;
}

/** Newest first, with one row more than asked for, which shows whether another page follows. */
export function paged({ limit, cursor }: PageRequest): Sql {
  return sql`${cursor === undefined ? empty : sql`and id < ${cursor}`}
    order by id desc limit ${limit + 1}`;
}
