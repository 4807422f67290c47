import type { Ref } from '../../core/ref.ts';
import { DAY_MS, later } from '../../core/time.ts';
import { wake } from '../../core/workflows/messages.ts';
import type { Tx } from '../../db/client/database.ts';
import { undecidedAt } from '../../db/processors/operations.ts';

const MOST = 500;

/** Once a fault may have been mended, what waits for the processor is sent again without waiting for its turn. */
export async function resumeOperations(tx: Tx, processor: Ref, reason: string): Promise<void> {
  for (const operation of await undecidedAt(tx, processor, later(tx.now, -90 * DAY_MS), MOST)) {
    const owner = { merchantId: operation.merchantId, id: operation.ownerId };
    await tx.enqueue(wake(operation.process, owner, reason));
    if (operation.type === 'reverse') await tx.enqueue(wake('reversal', owner, reason));
  }
}
