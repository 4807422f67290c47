import {
  isDecided,
  type Operation,
  type Outcome,
  withOutcome,
} from '../../core/processors/operation.ts';
import type { Ref } from '../../core/ref.ts';
import { resolveAttentionItems } from '../../db/attention/items.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockOperation, updateOutcome } from '../../db/processors/operations.ts';
import type { Vault } from '../../db/secrets.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';

/** Returns the operation as it was and as it now stands. */
export async function recordOutcome(
  tx: Tx,
  vault: Vault,
  ref: Ref,
  outcome: Outcome,
  isFirstReply = false,
): Promise<[Operation, Operation]> {
  const before = await lockOperation(tx, ref);
  const changed = withOutcome(before, outcome);
  if (changed === before) return [before, before];
  const token = outcome.state === 'approved' ? outcome.token : undefined;
  const after = token ? { ...changed, sealedToken: vault.seal(ref.merchantId, token) } : changed;
  const { state, code } = after;
  await updateOutcome(tx, after);
  // Nobody has been asked to look at an operation that is answered at the first attempt.
  if (isDecided(state) && !isFirstReply) await resolveAttentionItems(tx, ref);
  if (after.type === 'reverse' && state === 'declined') {
    const message = `The processor refused to release ${after.amount.describe()} of ${after.ownerId} (${code}).`;
    await openAttentionItem(tx, {
      merchantId: ref.merchantId,
      kind: 'reversalFailed',
      subjectId: ref.id,
      orderId: after.orderId,
      message,
    });
  }
  // Any other request waits for the record that the operation serves.
  if (after.process === 'outsideGiftCard') tx.notify(ref.id);
  return [before, after];
}
