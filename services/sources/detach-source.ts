import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockSource } from '../../db/sources/sources.ts';
import { cancelSource } from './cancel-source.ts';

/** Removes a saved source from its customer, which cancels it. */
export async function detachSource(tx: Tx, customer: Ref, sourceId: string): Promise<void> {
  const source = await lockSource(tx, { ...customer, id: sourceId });
  if (source.customerId !== customer.id) throw notFound('source', source.id);
  await cancelSource(tx, source);
}
