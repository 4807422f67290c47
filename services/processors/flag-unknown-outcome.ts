import { isDecided, wasOnlyRejected } from '../../core/processors/operation.ts';
import type { Ref } from '../../core/ref.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockOperation } from '../../db/processors/operations.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';

/** We have asked for as long as it is safe to. Whatever the operation reserved stays reserved. */
export async function flagUnknownOutcome(tx: Tx, ref: Ref): Promise<void> {
  const operation = await lockOperation(tx, ref);
  const { state, type, amount, orderId, ownerId, code } = operation;
  if (isDecided(state)) return;
  const what = `${type} ${amount.describe()} for ${ownerId}`;
  await openAttentionItem(tx, {
    merchantId: ref.merchantId,
    kind: 'outcomeUnknown',
    subjectId: ref.id,
    orderId,
    message: wasOnlyRejected(operation)
      ? `The processor has turned away every attempt to ${what} (${code}).`
      : `The processor has not said whether it did ${what}.`,
  });
}
