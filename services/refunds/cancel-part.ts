import { wasOnlyRejected } from '../../core/processors/operation.ts';
import {
  attemptOf,
  needsCall,
  partInState,
  partLocked,
  type Refund,
  type RefundPart,
  waitsForOthers,
} from '../../core/refunds/refund.ts';
import { resolveAttentionItems } from '../../db/attention/items.ts';
import type { Tx } from '../../db/client/database.ts';
import { operationsOfOwner, updateOperation } from '../../db/processors/operations.ts';
import { changeParts } from './save-parts.ts';

/** Only a part that is certainly unpaid: it has failed, the outside system gives it up, or the processor keeps turning it away. */
export async function cancelPart(tx: Tx, refund: Refund, part: RefundPart): Promise<Refund> {
  if (part.state === 'canceled') return refund;
  if (part.state !== 'failed' && !waitsForOthers(part)) await giveUpCall(tx, refund, part);
  return changeParts(tx, refund, [partInState(part, 'canceled')], 'part canceled');
}

/** An attempt takes the mark of rejection off its operation, under the refund's lock, before it is sent. */
async function giveUpCall(tx: Tx, refund: Refund, part: RefundPart): Promise<void> {
  const calls = (await operationsOfOwner(tx, refund)).filter(
    ({ details }) => details.serves === attemptOf(part),
  );
  if (!needsCall(part) || part.undoes || calls.length === 0 || !calls.every(wasOnlyRejected))
    throw partLocked(part, 'canceled');
  for (const call of calls) {
    await updateOperation(tx, { ...call, state: 'declined' });
    await resolveAttentionItems(tx, call);
  }
}
