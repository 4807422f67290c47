/** The vendor's way to list: a SCIM filter, sorting, paging by offset, and a choice of fields. */
import { z } from 'zod';
import type { Found, Search } from '../../../db/search.ts';
import { ok, type Reply } from '../../http/route.ts';
import { parseFilter } from './parse-filter.ts';
import { Links, links } from './shapes.ts';

const MAX_LIMIT = 250;

const Paths = z.string().max(2000).optional();

export const FieldsQuery = z.object({
  fields: Paths.meta({
    description: 'Only these, as dotted paths with commas between: items.id,items.state.',
  }),
  exclude: Paths.meta({ description: 'All but these.' }),
});

export const ListQuery = FieldsQuery.extend({
  q: z.string().optional().meta({ description: 'A SCIM filter, such as: state eq "COMPLETE".' }),
  sort: z
    .string()
    .regex(
      /^[\w.]+(:([aA]|[dD][eE])[sS][cC])?(, *[\w.]+(:([aA]|[dD][eE])[sS][cC])?){0,4}$/,
      'must be up to five keys such as "creationDate:desc,id"',
    )
    .optional(),
  limit: z.coerce.number().int().min(1).default(MAX_LIMIT),
  offset: z.coerce.number().int().min(0).max(1_000_000_000).default(0),
  totalResults: z.enum(['true', 'false']).default('true'),
});
type ListQuery = z.infer<typeof ListQuery>;

export function searchOf(query: ListQuery): Search {
  const sort = (query.sort?.split(/, */) ?? []).map((key) => {
    const [property = '', order] = key.split(':');
    return { property, order: order?.toLowerCase() === 'desc' ? 'desc' : 'asc' } as const;
  });
  return {
    filter: query.q?.trim() ? parseFilter(query.q) : null,
    sort,
    limit: Math.min(query.limit, MAX_LIMIT),
    offset: query.offset,
    count: query.totalResults === 'true' && (!query.fields || /\btotal/.test(query.fields)),
  };
}

export interface List<T> {
  items: T[];
  offset: number;
  limit: number;
  total?: number | undefined;
  totalResults?: number | undefined;
  sort: Search['sort'];
  links: z.infer<typeof Links>;
}

export function ListOf<T>(item: z.ZodType<T>): z.ZodType<List<T>> {
  return z.object({
    items: z.array(item),
    offset: z.int(),
    limit: z.int(),
    total: z.int().optional(),
    totalResults: z.int().optional(),
    sort: z.array(z.object({ property: z.string(), order: z.enum(['asc', 'desc']) })),
    links: Links,
  });
}

export async function listed<T>(
  { query, url }: { query: ListQuery; url: URL },
  find: (search: Search) => Promise<Found<T>>,
): Promise<Reply<List<T>>> {
  const request = searchOf(query);
  const { items, total: counted } = await find(request);
  const { offset, limit, sort, count } = request;
  const total = count ? counted : undefined;
  return ok(
    withFields(
      { items, offset, limit, total, totalResults: total, sort, links: links(url) },
      query,
    ),
  );
}

export function mapFound<T, View>(
  { items, total }: Found<T>,
  view: (item: T) => View,
): Found<View> {
  return { items: items.map(view), total };
}

/** The caller asked for less than the whole shape, and knows which part. */
export function withFields<T>(answer: T, { fields, exclude }: z.infer<typeof FieldsQuery>): T {
  const paths = (list: string): string[][] => list.split(',').map((path) => path.trim().split('.'));
  const kept = fields ? project(answer, paths(fields), true) : answer;
  return (exclude ? project(kept, paths(exclude), false) : kept) as T;
}

function project(value: unknown, paths: string[][], keep: boolean): unknown {
  if (Array.isArray(value)) return value.map((item) => project(item, paths, keep));
  if (
    typeof value !== 'object' ||
    value === null ||
    Object.getPrototypeOf(value) !== Object.prototype
  )
    return value;
  const members = Object.entries(value).flatMap(([name, member]) => {
    const below = paths.filter(([head]) => head === name).map((path) => path.slice(1));
    const named = below.some((path) => path.length === 0);
    if (named || below.length === 0) return named === keep ? [[name, member]] : [];
    return [[name, project(member, below, keep)]];
  });
  return Object.fromEntries(members);
}
