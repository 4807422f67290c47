import { isDecided } from '../core/operation.ts';
import type { Ref } from '../core/processes.ts';
import { openAttentionItem } from '../db/attention.ts';
import { lockOperation } from '../db/operations.ts';
import type { Context } from './context.ts';

/** We have asked for as long as it is safe to. Whatever the operation reserved stays reserved. */
export async function listUnknownOutcome({ database }: Context, ref: Ref): Promise<void> {
  await database.transaction(async (tx) => {
    const { state, type, amount, orderId, ownerId } = await lockOperation(tx, ref);
    if (isDecided(state)) return;
    await openAttentionItem(tx, {
      merchantId: ref.merchantId,
      kind: 'outcomeUnknown',
      subjectId: ref.id,
      orderId,
      message: `The processor has not said whether it did ${type} ${amount.describe()} for ${ownerId}.`,
    });
  });
}
