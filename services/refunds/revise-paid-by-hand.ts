/** What a refund at the processor means for the external part that it paid, as steps of that part's workflow. */

import { attribute, cardThatPaid } from '../../core/refunds/outside.ts';
import type { Refund } from '../../core/refunds/refund.ts';
import {
  hasBouncedOutside,
  isBooked,
  reopened,
  wasPaidByHand,
  withParts,
} from '../../core/refunds/refund.ts';
import type { Tx } from '../../db/client/database.ts';
import { operationsOfOrder } from '../../db/processors/operations.ts';
import { loadLimit, refundsOfOrder, updatePart } from '../../db/refunds/refunds.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';
import { publishRefund } from './announce-refund.ts';
import { bookPart, unbookPart } from './book-part.ts';
import { saveParts } from './save-parts.ts';

/** Opens again the parts whose refund at the processor has failed. */
export async function reopenUnpaid(tx: Tx, before: Refund): Promise<Refund> {
  const unpaid = before.parts.filter(hasBouncedOutside);
  if (unpaid.length === 0) return before;
  for (const part of unpaid.filter(isBooked)) await unbookPart(tx, before, part);
  const refund = await saveParts(tx, before, unpaid.map(reopened));
  await publishRefund(tx, refund, 'refund.requested');
  const { merchantId, orderId } = refund;
  for (const { id: subjectId, amount, failureCode } of unpaid) {
    const message = `${amount.describe()} of ${refund.id} is waiting to be paid again. A refund that was made for it at the processor has failed (${failureCode}).`;
    await openAttentionItem(tx, { merchantId, kind: 'refundFailed', subjectId, orderId, message });
  }
  return refund;
}

/**
 * A part that named no tender uses the limit of the card that paid it. Otherwise a later refund would
 * ask that card for money that it no longer has.
 */
export async function chargeToCards(tx: Tx, before: Refund): Promise<Refund> {
  const loose = before.parts.filter((part) => part.tenderId === null && wasPaidByHand(part));
  if (loose.length === 0 || before.orderId === null) return before;
  const order = { merchantId: before.merchantId, id: before.orderId };
  const attributions = attribute(
    await operationsOfOrder(tx, order),
    await refundsOfOrder(tx, order),
  );
  let refund = before;
  for (const part of loose) {
    const tenderId = cardThatPaid(attributions, part);
    if (!tenderId) continue;
    const limit = (await loadLimit(tx, order)).without([part]);
    if (part.amount.exceeds(limit.left(part.amount.currency, tenderId))) continue;
    const moved = { ...part, tenderId, attempt: part.attempt + 1 };
    if (isBooked(part)) {
      await unbookPart(tx, refund, part);
      await bookPart(tx, refund, { ...moved, state: 'confirmed' });
    }
    await updatePart(tx, refund, moved);
    refund = withParts(refund, [moved]);
  }
  return refund;
}
