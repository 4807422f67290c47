import { isOvertaken } from '../../core/processors/card-steps.ts';
import {
  isDecided,
  type Operation,
  type Outcome,
  withOutcome,
} from '../../core/processors/operation.ts';
import type { Ref } from '../../core/ref.ts';
import { refOf } from '../../core/ref.ts';
import { resolveAttentionItems } from '../../db/attention/items.ts';
import type { Tx } from '../../db/client/database.ts';
import {
  lockOperation,
  operationsOfOwner,
  updateOperation,
} from '../../db/processors/operations.ts';
import type { Vault } from '../../db/secrets.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';
import { flagUnknownOutcome } from './flag-unknown-outcome.ts';

/** Returns the operation as it was and as it now stands. */
export async function recordOutcome(
  tx: Tx,
  vault: Vault,
  ref: Ref,
  outcome: Outcome,
): Promise<[Operation, Operation]> {
  const before = await lockOperation(tx, ref);
  return [before, await saveOutcome(tx, vault, before, outcome)];
}

/** The same for an operation that is locked already. */
export async function saveOutcome(
  tx: Tx,
  vault: Vault,
  before: Operation,
  outcome: Outcome,
  isFirstReply = false,
): Promise<Operation> {
  const ref = refOf(before);
  if (outcome.state === 'unknown' && outcome.stuck) await flagUnknownOutcome(tx, ref);
  const changed = withOutcome(before, outcome);
  if (changed === before) return before;
  const token = outcome.state === 'approved' ? outcome.token : undefined;
  const after = token ? { ...changed, sealedToken: vault.seal(ref.merchantId, token) } : changed;
  const { state } = after;
  await updateOperation(tx, after);
  // Nobody has been asked to look at an operation that is answered at the first attempt.
  if (isDecided(state) && !isFirstReply) await resolveAttentionItems(tx, ref);
  // Whatever became of an authorization, it holds nothing now.
  if (after.type === 'reverse' && state === 'approved' && after.authorizationId)
    await resolveAttentionItems(tx, { ...ref, id: after.authorizationId });
  if (after.type === 'reverse' && state === 'declined') await flagRefusedReversal(tx, after);
  // Any other request waits for the record that the operation serves.
  if (after.process === 'outsideGiftCard') tx.notify(ref.id);
  return after;
}

async function flagRefusedReversal(tx: Tx, reversal: Operation): Promise<void> {
  const { merchantId, id: subjectId, orderId, ownerId, amount, code } = reversal;
  if (isOvertaken(await operationsOfOwner(tx, { merchantId, id: ownerId }), reversal)) return;
  const message = `The processor refused to release ${amount.describe()} of ${ownerId} (${code}).`;
  await openAttentionItem(tx, { merchantId, kind: 'reversalFailed', subjectId, orderId, message });
}
