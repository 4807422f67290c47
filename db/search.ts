/** Compiles a filter to SQL. Attributes come from our own tables of them, and values are parameters. */

import { type Expression, type SelectQueryBuilder, type SqlBool, sql } from 'kysely';
import { badFilter, type Filter, type Operator, type Path, type Value } from '../core/filter.ts';
import { invalid } from '../core/refusal.ts';
import { isoInstant } from '../core/time.ts';
import { COUNT, literally } from './conditions.ts';
import type { MerchantTables, Rows } from './schema/tables.ts';

/** `text` ignores case. `id` and `state` are compared as they are stored, so that an index can serve. */
export type AttributeType = 'text' | 'id' | 'state' | 'number' | 'date' | 'boolean';

export interface Field {
  type: AttributeType;
  value: Expression<unknown>;
  /** Turns what a filter says into what is stored. */
  normalize?(text: string): string;
}

/** Other rows. A filter matches if any of them does. */
export interface Relation {
  type: 'list' | 'object';
  select(value: Expression<unknown>, where?: Expression<SqlBool>): Expression<unknown>;
}

export type Attribute =
  Field | (Relation & { attributes: Attributes }) | { type: 'alias'; path: string };

/** By the names that an API gives them. */
export type Attributes = Record<string, Attribute>;

/** Makes the fields of one table. */
export function fieldOf<Table extends keyof MerchantTables>(
  table: Table,
): (type: AttributeType, name: keyof MerchantTables[Table] & string) => Field {
  return (type, name) => ({ type, value: sql.ref(`${table}.${name}`) });
}

export function relation<Schema, Table extends keyof Schema>(
  type: Relation['type'],
  rows: SelectQueryBuilder<Schema, Table, object>,
): Relation {
  return {
    type,
    select: (value, where) => (where ? rows.where(where) : rows).select(sql`${value}`.as('value')),
  };
}

export interface Search {
  filter: Filter | null;
  sort: { property: string; order: 'asc' | 'desc' }[];
  limit: number;
  offset: number;
  /** Counting can cost far more than the page. */
  count: boolean;
}

export interface Found<T> {
  items: T[];
  total: number | undefined;
}

export interface Searchable<Table extends keyof MerchantTables, Item> {
  /** All that could be found. */
  rows: Rows<Table>;
  attributes: Attributes;
  /** By id, which ends every ordering, so that pages neither overlap nor leave gaps. */
  lastly: 'asc' | 'desc';
  load(page: Rows<Table>): Promise<Item[]>;
}

export async function search<Table extends keyof MerchantTables, Item>(
  { rows, attributes, lastly, load }: Searchable<Table, Item>,
  { filter, sort, limit, offset, count }: Search,
): Promise<Found<Item>> {
  const matching = filter ? rows.where(compile(filter, attributes)) : rows;
  const sorted = sort.reduce(
    (query, { property, order }) =>
      query.orderBy(sortKey(property, attributes), (key) => key[order]().nullsLast()),
    matching,
  );
  const items = await load(sorted.orderBy(sql.ref('id'), lastly).limit(limit).offset(offset));
  if (items.length < limit && (items.length > 0 || offset === 0))
    return { items, total: offset + items.length };
  if (!count) return { items, total: undefined };
  const counted = matching.clearSelect().select(COUNT.as('total')).$castTo<{ total: number }>();
  return { items, total: (await counted.execute())[0]?.total };
}

function find(
  name: string,
  attributes: Attributes,
): { found: Attribute | undefined; rest: string } {
  const lookUp = (wanted: string): Attribute | undefined =>
    Object.entries(attributes).find(([key]) => key.toLowerCase() === wanted.toLowerCase())?.[1];
  const [head = '', ...rest] = name.split('.');
  const whole = lookUp(name);
  return whole ? { found: whole, rest: '' } : { found: lookUp(head), rest: rest.join('.') };
}

function sortKey(property: string, attributes: Attributes, whole = property): Expression<unknown> {
  const { found, rest } = find(property, attributes);
  if (found?.type === 'object' && rest) return found.select(sortKey(rest, found.attributes, whole));
  if (found && 'value' in found && !rest)
    return found.type === 'text' ? sql`lower(${found.value})` : found.value;
  throw invalid('invalid_sort', `"${whole}" is not an attribute to sort by.`, 'sort');
}

export function compile(filter: Filter, attributes: Attributes): Expression<SqlBool> {
  if ('filters' in filter) {
    const filters = filter.filters.map((each) => compile(each, attributes));
    return sql`(${sql.join(filters, sql.raw(` ${filter.kind} `))})`;
  }
  // Not SQL's own `not`, under which a missing value would match neither a filter nor its opposite.
  if (filter.kind === 'not') return sql`(${compile(filter.filter, attributes)} is not true)`;
  const { found, rest } = find(filter.path.name, attributes);
  if (!found || (rest && 'value' in found)) throw unknown(filter.path, attributes);
  if (found.type === 'alias') {
    return compile(
      { ...filter, path: { ...filter.path, name: found.path + (rest && `.${rest}`) } },
      attributes,
    );
  }
  if ('value' in found) {
    if (filter.kind === 'some')
      throw badFilter(filter.path.at, `"${filter.path.name}" is not a list`);
    if (filter.kind === 'compare') return compare(found, filter.operator, filter.value);
    return sql`(${found.value}::text <> '')`;
  }
  const exists = (inner: Filter): Expression<SqlBool> =>
    sql`exists ${found.select(sql`1`, compile(inner, found.attributes))}`;
  if (rest)
    return exists({
      ...filter,
      path: { name: rest, at: filter.path.at + filter.path.name.length - rest.length },
    });
  if (filter.kind === 'compare')
    throw badFilter(filter.path.at, `"${filter.path.name}" needs one of its attributes`);
  return filter.kind === 'some' ? exists(filter.filter) : sql`exists ${found.select(sql`1`)}`;
}

function unknown({ name, at }: Path, attributes: Attributes): Error {
  return badFilter(
    at,
    `"${name}" is not one of the attributes ${Object.keys(attributes).join(', ')}`,
  );
}

const COMPARISONS = { eq: '=', ne: 'is distinct from', gt: '>', ge: '>=', lt: '<', le: '<=' };

function compare(field: Field, operator: Operator, value: Value): Expression<SqlBool> {
  const { type, value: column } = field;
  const isEquality = operator === 'eq' || operator === 'ne';
  if (value.type === 'null' && isEquality)
    return sql`(${column} is ${sql.raw(operator === 'eq' ? '' : 'not')} null)`;
  const operand = operandOf(field, value);
  if (operator === 'co' || operator === 'sw' || operator === 'ew') {
    if (type === 'number' || type === 'date' || type === 'boolean')
      throw badFilter(value.at, `${operator} is for text, not for a ${type}`);
    const literal = literally(value.text);
    return sql`(${column} ilike ${`${operator === 'sw' ? '' : '%'}${literal}${operator === 'ew' ? '' : '%'}`})`;
  }
  if (type === 'boolean' && !isEquality) throw badFilter(value.at, 'true and false have no order');
  return sql`(${type === 'text' ? sql`lower(${column})` : column} ${sql.raw(COMPARISONS[operator])} ${operand})`;
}

function operandOf(
  { type, normalize }: Field,
  { type: given, text, at }: Value,
): Expression<unknown> {
  if (type === 'number' || type === 'boolean') {
    if (given !== type)
      throw badFilter(at, `expected ${type === 'number' ? 'a number' : 'true or false'}`);
    return type === 'number' ? sql`${text}::numeric` : sql`${text}::boolean`;
  }
  if (type === 'date') {
    const instant = isoInstant(text);
    if (!instant)
      throw badFilter(at, 'expected a date such as "2026-03-31" or "2026-03-31T10:35:14Z"');
    return sql`${instant}::timestamptz`;
  }
  if (given !== 'string' && !(given === 'number' && type === 'id'))
    throw badFilter(at, 'expected text in double quotes');
  if (type === 'text') return sql`lower(${text})`;
  return sql`${normalize?.(text) ?? text}`;
}
