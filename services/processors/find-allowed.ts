import type { Ref } from '../../core/ref.ts';
import type { Tx } from '../../db/client/database.ts';
import { listProcessors, type StoredProcessor } from '../../db/processors/processors.ts';

export async function allowedProcessors(
  tx: Tx,
  { merchantId }: Ref,
  allowed: Allowed,
): Promise<StoredProcessor[]> {
  return (await listProcessors(tx, { merchantId })).filter(
    ({ id }) => allowed?.includes(id) ?? true,
  );
}

/** The ids of the processors that the merchant allows; null if it has no say. */
export type Allowed = string[] | null;
