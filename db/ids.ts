import { createHash, randomInt } from 'node:crypto';
import { monotonicFactory } from 'ulid';
import { LINEAGE_LENGTH } from '../core/recovery/lineage.ts';

// The library's own source asks the system for each character. `randomInt` draws from a buffer.
const nextUlid = monotonicFactory(() => randomInt(256) / 256);

const BASE_32 = '0123456789abcdefghjkmnpqrstvwxyz';

/** Sorts by creation time, which lists use as their cursor. An id is a name, never a secret. */
export function newId(prefix: string): string {
  return `${prefix}_${nextUlid().toLowerCase()}`;
}

/** The same, in a lineage: see `core/recovery/lineage.ts`. `count` tells apart up to 1,024 ids. */
export function idInLineage(prefix: string, lineage: string, count = 0): string {
  const digits = [Math.floor(count / 32), count].map((digit) => BASE_32[digit % 32]).join('');
  return `${newId(prefix).slice(0, -16)}${lineage}${digits}`;
}

/** Stored ids depend on it, so it must never change. */
export function digestOf(parts: readonly unknown[], length: number = LINEAGE_LENGTH): string {
  const bytes = createHash('sha256').update(JSON.stringify(parts)).digest();
  return Array.from(bytes.subarray(0, length), (byte) => BASE_32[byte % 32]).join('');
}

/** For a request without a key, which nothing can repeat. */
export function randomLineage(): string {
  return Array.from({ length: LINEAGE_LENGTH }, () => BASE_32[randomInt(32)]).join('');
}
