import { isDecided } from '../../core/processors/operation.ts';
import type { Ref } from '../../core/ref.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockOperation } from '../../db/processors/operations.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';

/** We have asked for as long as it is safe to. Whatever the operation reserved stays reserved. */
export async function flagUnknownOutcome(tx: Tx, ref: Ref): Promise<void> {
  const { state, type, amount, orderId, ownerId } = await lockOperation(tx, ref);
  if (isDecided(state)) return;
  await openAttentionItem(tx, {
    merchantId: ref.merchantId,
    kind: 'outcomeUnknown',
    subjectId: ref.id,
    orderId,
    message: `The processor has not said whether it did ${type} ${amount.describe()} for ${ownerId}.`,
  });
}
