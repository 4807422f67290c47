/** How a request changes things, whether it came to the API or from one of our pages. */

import type { Db } from '../../db/client/connection.ts';
import type { Database, Tx } from '../../db/client/database.ts';
import type { ApiContext } from '../context.ts';

/**
 * The outbox would start the workflow whenever Temporal came back, but a caller who is told 503
 * should be able to trust that nothing happened. Temporal is asked first, so that no lock is held
 * while we wait for it.
 */
export async function commit<T>(
  { temporal, database }: ApiContext,
  work: (tx: Tx) => Promise<T>,
): Promise<T> {
  const outage = await temporal.ensureReachable().catch((error: unknown) => error);
  return database.transaction(async (tx) => {
    const result = await work(tx);
    if (outage && tx.messages.length > 0) throw outage;
    return result;
  });
}

/** `once` is for a record that needs no snapshot. */
export type Read = keyof Pick<Database, 'lookUp' | 'once'>;

/** Reads a record until `done` holds, or until a call has waited long enough. */
export function outcome<T>(
  { changes, database, waitMs }: ApiContext,
  id: string,
  load: (db: Db) => Promise<T>,
  done: (record: T) => boolean,
  read: Read = 'lookUp',
  waitsFirst = false,
): Promise<T> {
  return changes.waitFor(id, () => database[read](load), done, waitMs, waitsFirst);
}
