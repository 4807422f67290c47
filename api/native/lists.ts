import { z } from 'zod';
import type { PageRequest } from '../../db/conditions.ts';
import { Id } from '../http/schemas.ts';

export const PageQuery = z.strictObject({
  limit: z.coerce.number().int().min(1).max(200).default(50),
  cursor: Id.optional(),
});

export interface Page<T> {
  data: T[];
  nextCursor: string | null;
}

export function PageOf<T>(item: z.ZodType<T>): z.ZodType<Page<T>> {
  return z.object({ data: z.array(item), nextCursor: z.string().nullable() });
}

/** `rows` holds one more than the limit if another page follows; see `paged`. */
export function pageOf<Row extends { id: string }, View>(
  rows: readonly Row[],
  { limit }: PageRequest,
  view: (row: Row) => View,
): Page<View> {
  const nextCursor = rows.length > limit ? (rows[limit - 1]?.id ?? null) : null;
  return { data: rows.slice(0, limit).map(view), nextCursor };
}
