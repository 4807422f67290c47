import { randomInt } from 'node:crypto';
import { monotonicFactory } from 'ulid';

// The library's own source asks the system for each character. `randomInt` draws from a buffer.
const nextUlid = monotonicFactory(() => randomInt(256) / 256);

/** Sorts by creation time, which lists use as their cursor. An id is a name, never a secret. */
export function newId(prefix: string): string {
  return `${prefix}_${nextUlid().toLowerCase()}`;
}
