/** Compiles a filter to SQL. Attributes come from our own tables of them, and values are parameters. */

import { badFilter, type Filter, type Operator, type Path, type Value } from '../core/filter.ts';
import { invalid } from '../core/refusal.ts';
import { isoInstant } from '../core/time.ts';
import type { Db } from './client/connection.ts';
import { join, literally, raw, type Sql, sql } from './sql.ts';

/** `text` ignores case. `id` and `state` are compared as they are stored, so that an index can serve. */
export type AttributeType = 'text' | 'id' | 'state' | 'number' | 'date' | 'boolean';

export type Attribute =
  | { type: AttributeType; value: Sql }
  /** Other rows, as `from … where …`. A filter matches if any of them does. */
  | { type: 'list' | 'object'; from: Sql; attributes: Attributes }
  | { type: 'alias'; path: string };

export type Attributes = Record<string, Attribute>;

export function attribute(type: AttributeType, expression: string): Attribute {
  return { type, value: raw(expression) };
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

export interface Searchable {
  /** `from … where …`, already limited to one merchant. */
  from: Sql;
  attributes: Attributes;
  /** Ends every ordering, so that pages neither overlap nor leave gaps. */
  lastly: Sql;
}

/** `select` gets the rest of a statement, starting with a condition. */
export async function search<T>(
  db: Db,
  { from, attributes, lastly }: Searchable,
  { filter, sort, limit, offset, count }: Search,
  select: (rest: Sql) => Promise<T[]> = (rest) => db.rows<T>(sql`select * ${from} and ${rest}`),
): Promise<Found<T>> {
  const condition = filter ? compile(filter, attributes) : sql`true`;
  const keys = sort.map(
    ({ property, order }) => sql`${sortKey(property, attributes)} ${raw(order)} nulls last`,
  );
  const items = await select(
    sql`${condition} order by ${join([...keys, lastly])} limit ${limit} offset ${offset}`,
  );
  if (items.length < limit && (items.length > 0 || offset === 0))
    return { items, total: offset + items.length };
  if (!count) return { items, total: undefined };
  const { total } = await db.one<{ total: number }>(
    sql`select count(*)::int as total ${from} and ${condition}`,
  );
  return { items, total };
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

function sortKey(property: string, attributes: Attributes, whole = property): Sql {
  const { found, rest } = find(property, attributes);
  if (found?.type === 'object' && rest)
    return sql`(select ${sortKey(rest, found.attributes, whole)} ${found.from})`;
  if (found && 'value' in found && !rest)
    return found.type === 'text' ? sql`lower(${found.value})` : found.value;
  throw invalid('invalid_sort', `"${whole}" is not an attribute to sort by.`, 'sort');
}

export function compile(filter: Filter, attributes: Attributes): Sql {
  if ('filters' in filter) {
    return sql`(${join(
      filter.filters.map((each) => compile(each, attributes)),
      ` ${filter.kind} `,
    )})`;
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
    if (filter.kind === 'compare')
      return compare(found.type, found.value, filter.operator, filter.value);
    return sql`(${found.value}::text <> '')`;
  }
  const exists = (inner: Filter): Sql =>
    sql`exists (select ${found.from} and ${compile(inner, found.attributes)})`;
  if (rest)
    return exists({
      ...filter,
      path: { name: rest, at: filter.path.at + filter.path.name.length - rest.length },
    });
  if (filter.kind === 'compare')
    throw badFilter(filter.path.at, `"${filter.path.name}" needs one of its attributes`);
  return filter.kind === 'some' ? exists(filter.filter) : sql`exists (select ${found.from})`;
}

function unknown({ name, at }: Path, attributes: Attributes): Error {
  return badFilter(
    at,
    `"${name}" is not one of the attributes ${Object.keys(attributes).join(', ')}`,
  );
}

const COMPARISONS = { eq: '=', ne: 'is distinct from', gt: '>', ge: '>=', lt: '<', le: '<=' };

function compare(type: AttributeType, column: Sql, operator: Operator, value: Value): Sql {
  const isEquality = operator === 'eq' || operator === 'ne';
  if (value.type === 'null' && isEquality)
    return sql`(${column} is ${raw(operator === 'eq' ? '' : 'not')} null)`;
  const operand = operandOf(type, value);
  if (operator === 'co' || operator === 'sw' || operator === 'ew') {
    if (type === 'number' || type === 'date' || type === 'boolean')
      throw badFilter(value.at, `${operator} is for text, not for a ${type}`);
    const literal = literally(value.text);
    return sql`(${column} ilike ${`${operator === 'sw' ? '' : '%'}${literal}${operator === 'ew' ? '' : '%'}`})`;
  }
  if (type === 'boolean' && !isEquality) throw badFilter(value.at, 'true and false have no order');
  return sql`(${type === 'text' ? sql`lower(${column})` : column} ${raw(COMPARISONS[operator])} ${operand})`;
}

function operandOf(type: AttributeType, { type: given, text, at }: Value): Sql {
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
  return sql`${type === 'state' ? text.toUpperCase().replace(/^COMPLETED$/, 'COMPLETE') : text}`;
}
