import { contradicts, type Operation, type Outcome } from '../../core/processors/operation.ts';
import type { Ref } from '../../core/ref.ts';
import { run, wake } from '../../core/workflows/messages.ts';
import type { Tx } from '../../db/client/database.ts';
import { operationsOfOwner } from '../../db/processors/operations.ts';
import type { Vault } from '../../db/secrets.ts';
import { getSource } from '../../db/sources/sources.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';
import { requestReversal } from '../payments/request-reversal.ts';
import { recordOutcome } from './record-outcome.ts';

/** For an outcome that an event or an operator brought. The workflow that waits for it moves the money. */
export async function reportOutcome(
  tx: Tx,
  vault: Vault,
  ref: Ref,
  outcome: Outcome,
  reason: string,
): Promise<void> {
  const [before, after] = await recordOutcome(tx, vault, ref, outcome);
  if (contradicts(after, outcome)) await flagContradiction(tx, after, outcome);
  if (after.state === before.state) return;
  const { merchantId, process, ownerId: id, type, state } = after;
  const owner = { merchantId, id, orderId: after.orderId };
  // These two may have closed: a refund can bounce after it was paid.
  await tx.enqueue(
    process === 'refund' || process === 'appeasement'
      ? run(process, owner, reason)
      : wake(process, owner, reason),
  );
  const gaveUp =
    (process === 'payment' || process === 'reauthorization') &&
    (before.state === 'declined' ||
      (await operationsOfOwner(tx, owner)).some((other) => other.type === 'reverse'));
  if (gaveUp && (type === 'reverse' || (type === 'authorize' && state === 'approved')))
    await requestReversal(tx, owner, reason);
  if (process === 'source' && state === 'approved') await flagLateFunds(tx, after);
}

async function flagContradiction(tx: Tx, operation: Operation, outcome: Outcome): Promise<void> {
  const { merchantId, id: subjectId, orderId, type, amount, ownerId, state } = operation;
  const message = `The ${type} of ${amount.describe()} for ${ownerId} is booked as ${state}, and the processor now says ${outcome.state}.`;
  await openAttentionItem(tx, {
    merchantId,
    kind: 'outcomeContradicted',
    subjectId,
    orderId,
    message,
  });
}

async function flagLateFunds(
  tx: Tx,
  { merchantId, ownerId: id, amount, details }: Operation,
): Promise<void> {
  if (details.source?.flow !== 'receiver') return;
  if ((await getSource(tx, { merchantId, id })).state !== 'cancelled') return;
  const message = `${amount.describe()} arrived for ${id} after it had been cancelled.`;
  await openAttentionItem(tx, {
    merchantId,
    kind: 'fundsUnused',
    subjectId: id,
    orderId: null,
    message,
  });
}
