import { monotonicFactory } from 'ulid';

const nextUlid = monotonicFactory();

/** Sorts by creation time, which lists use as their cursor. An id is a name, never a secret. */
export function newId(prefix: string): string {
  return `${prefix}_${nextUlid().toLowerCase()}`;
}
