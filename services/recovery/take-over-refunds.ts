import { nextRefundStep } from '../../core/processors/card-steps.ts';
import type { Operation } from '../../core/processors/operation.ts';
import { refundMadeBefore } from '../../core/recovery/forgotten.ts';
import type { RefundPart } from '../../core/refunds/refund.ts';
import { attemptOf } from '../../core/refunds/refund.ts';
import type { Tx } from '../../db/client/database.ts';
import { reassignOperation } from '../../db/processors/operations.ts';

type Owner = Pick<Operation, 'process' | 'ownerId' | 'details'>;

/**
 * Gives a part the refunds that its request made before a restore, so that only the rest is sent.
 * Returns the tender's operations as they then are.
 */
export async function takeOverRefunds(
  tx: Tx,
  operations: readonly Operation[],
  part: RefundPart,
  owner: Owner,
): Promise<readonly Operation[]> {
  const next = nextRefundStep(operations, attemptOf(part), part.amount);
  const isNew = !('paid' in next || 'id' in next);
  const made = isNew ? refundMadeBefore(operations, owner.ownerId, part) : undefined;
  if (!made) return operations;
  const taken = { ...made, ...owner };
  await reassignOperation(tx, taken);
  const changed = operations.map((it) => (it === made ? taken : it));
  return takeOverRefunds(tx, changed, part, owner);
}
