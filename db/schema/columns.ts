/** How amounts and JSON go into columns, and come out of them. */
import { type ColumnType, type RawBuilder, sql } from 'kysely';
import type { Currency } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import { snakeCase } from '../client/compiler.ts';

/** Read as digits. Only a `Money` can be written, so no float gets in. */
export type MinorUnits = ColumnType<string, Money, Money>;

/** Cannot be written until `tables.ts` says what it holds. */
export type Jsonb = ColumnType<unknown, never, never>;

declare const holds: unique symbol;

/** JSON text that is known to hold a `T`. */
type JsonText<T> = string & { [holds]: T };

/** What a document is when it has been read: its amounts have yet to become `Money`. */
type Unread<T> = { [holds]: T };

export type JsonColumn<T> = ColumnType<T, JsonText<T>, JsonText<T>>;
export type DocumentColumn<T> = ColumnType<Unread<T>, JsonText<Unread<T>>, JsonText<Unread<T>>>;

/** The driver would send an array as a Postgres array. */
export function json<T>(value: T): JsonText<NonNullable<T>> | Extract<T, null> {
  return (value === null ? null : JSON.stringify(value)) as JsonText<NonNullable<T>>;
}

/** As `json`, for a value with amounts inside. Each is stored in minor units, with its currency. */
export function document<T>(value: T): JsonText<Unread<T>> {
  return JSON.stringify(value, (_, member) =>
    member instanceof Money
      ? { minorUnits: member.toMinor(), ...currencyColumns(member.currency) }
      : member,
  ) as JsonText<Unread<T>>;
}

export function fromDocument<T>(stored: Unread<T>): T {
  return withAmounts(stored) as T;
}

/** A merchant's own fields may have any name, but hold only text. So `digits` is what marks an amount. */
function withAmounts(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(withAmounts);
  const amount = value as CurrencyColumns & { minorUnits?: string };
  if (typeof amount.digits === 'number' && amount.minorUnits)
    return moneyOf(amount, amount.minorUnits);
  return Object.fromEntries(
    Object.entries(value).map(([name, member]) => [name, withAmounts(member)]),
  );
}

/** Whether writing these values in place of those would change the row. */
export function differ(before: object, after: object): boolean {
  return document(before) !== document(after);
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

/**
 * A table's row as one column, so that it can come with its parent's in one statement. Amounts go as
 * text, since a number in JSON would be read as a float.
 */
export function rowAsJson<Row>(
  table: string,
  columns: Record<keyof Row & string, 'plain' | 'amount'>,
): RawBuilder<Row> {
  const members = Object.entries(columns).map(
    ([name, kind]) => `'${name}', ${table}.${snakeCase(name)}${kind === 'amount' ? '::text' : ''}`,
  );
  return sql.raw(`json_build_object(${members.join(', ')})`);
}
