import {
  isBooked,
  type Refund,
  type RefundPart,
  type Split,
  stateOfRefund,
  withParts,
} from '../../core/refunds/refund.ts';
import { resolveAttentionItems } from '../../db/attention/items.ts';
import type { Tx } from '../../db/client/database.ts';
import { updatePart } from '../../db/refunds/refunds.ts';
import { followAppeasement } from '../appeasements/follow-refund.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';
import { reviewBalance } from '../orders/review-balance.ts';
import { publishRefund, runRefund } from './announce-refund.ts';

interface Circumstances {
  split?: Split;
  /** New parts follow in this transaction, so the refund has not ended, whatever the old ones say. */
  isBeingReplaced?: boolean;
}

/**
 * Every change to a part comes through here, so that nothing which follows from it is left out: the
 * event, attention items, and the state of its appeasement or return.
 */
export async function saveParts(
  tx: Tx,
  before: Refund,
  changed: readonly RefundPart[],
  { split, isBeingReplaced = false }: Circumstances = {},
): Promise<Refund> {
  if (changed.length === 0) return before;
  const { merchantId, orderId } = before;
  for (const part of changed) {
    const { id, amount, state, failureCode } = part;
    await updatePart(tx, before, part);
    await resolveAttentionItems(tx, { merchantId, id });
    if (state === 'failed') {
      const message = `The processor refused to pay back ${amount.describe()} of ${before.id} (${failureCode}).`;
      await openAttentionItem(tx, {
        merchantId,
        kind: 'refundFailed',
        subjectId: id,
        orderId,
        message,
      });
    }
  }
  const after = withParts(before, changed);
  const state = stateOfRefund(after);
  // A refund that has failed can fail further, when a part that was paid bounces.
  const isNews = state !== stateOfRefund(before) || changed.some((part) => part.state === 'failed');
  if (state !== 'pending' && isNews && !isBeingReplaced)
    await publishRefund(tx, after, `refund.${state}`);
  if (after.kind === 'appeasement') await followAppeasement(tx, after, changed, split);
  // A part that is merely being booked was counted before, and is counted still. It can complete a return, though.
  if (orderId !== null && (after.kind === 'return' || !changed.every(isBooked)))
    await reviewBalance(tx, { merchantId, id: orderId });
  tx.notify(after.id);
  return after;
}

/** For a change made outside the refund's workflow, which has to hear of it. */
export async function changeParts(
  tx: Tx,
  before: Refund,
  changed: readonly RefundPart[],
  reason: string,
  circumstances?: Circumstances,
): Promise<Refund> {
  await tx.enqueue(runRefund(before, reason));
  return saveParts(tx, before, changed, circumstances);
}
