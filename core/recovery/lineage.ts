import { isOurId } from '../ref.ts';

/**
 * A restore makes Postgres forget requests whose money has moved. To know such a request when it comes
 * again, the id of what it makes takes 14 characters from the request's key, and so does the key of each
 * operation that it sends to a processor. That part is their lineage.
 *
 *     ref_ 01kd2x9q7m  h4w8c0e5r2t6yb  00              a time, the lineage, a count
 *     op_              h4w8c0e5r2t6yb  9f3k1m7d5s0a    the lineage, and what is asked for
 */

export const LINEAGE_LENGTH = 14;

const TIME_OF_RECORD =
  /\b((?:pay|tnd|cap|ref|ret|app|con|acc|out|plan)_)[0-9a-z]{10}(?=[0-9a-z]{16}\b)/g;

/** Leaves of the ids in a text what a repeat of their requests would make again. */
export function withoutTimes(text: string): string {
  return text.replace(TIME_OF_RECORD, '$1');
}

export function lineageOf(id: string): string {
  if (!isOurId(id)) return checksumOf(id);
  return id.slice(id.startsWith('op_') ? -26 : -16).slice(0, LINEAGE_LENGTH);
}

/** For an id that a merchant chose, which a repeat chooses again. It is FNV-1a, since the core has no `crypto`. */
function checksumOf(text: string): string {
  let hash = 0xcbf29ce484222325n;
  for (const character of text)
    hash = BigInt.asUintN(64, (hash ^ BigInt(character.codePointAt(0) ?? 0)) * 0x100000001b3n);
  return hash.toString(32).padStart(LINEAGE_LENGTH, '0');
}

export function isOperationKey(key: string | undefined): key is string {
  return key?.startsWith('op_') === true && isOurId(key);
}

/** Whether two ids or keys come from one request. */
export function isSameRequest(a: string, b: string): boolean {
  return lineageOf(a) === lineageOf(b);
}
