import type { Order } from '../../core/orders/order.ts';
import type { RefundMovement } from '../../core/processors/movement.ts';
import { withOutcome } from '../../core/processors/operation.ts';
import { sumOfParts } from '../../core/refunds/limit.ts';
import { partsPaidBy, partsPaidByHand } from '../../core/refunds/outside.ts';
import { later, MINUTE_MS } from '../../core/time.ts';
import type { Tx } from '../../db/client/database.ts';
import { loadStanding } from '../../db/orders/standing.ts';
import { updateOperation } from '../../db/processors/operations.ts';
import { refundsOfOrder, updatePart } from '../../db/refunds/refunds.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';
import { reviewStanding } from '../orders/review-balance.ts';
import type { LockedCard } from '../processors/lock-card.ts';
import { idForUnasked, recordUnasked } from '../processors/record-unasked.ts';
import { announceMatch, runRefund } from './announce-refund.ts';
import { confirmPart } from './confirm-part.ts';
import { countOutsideRefunds } from './count-outside-refunds.ts';

/** Allows for a processor's clock, and for one that tells the time in whole seconds. */
const CLOCK_MARGIN_MS = MINUTE_MS;

/** Books a refund that we did not ask for, and its failure. The order's lock must be held. */
export async function followOutsideRefund(
  tx: Tx,
  card: LockedCard,
  movement: RefundMovement,
  forgottenKey?: string,
): Promise<void> {
  const { reference, amount, occurredAt, isUndated, failureCode } = movement;
  const known = card.operations.find(
    (it) => it.details.outsideRefund && it.reference === reference,
  );
  if (known && (!failureCode || known.state === 'declined')) return;
  const operation =
    known ??
    (await recordUnasked(tx, card, {
      type: 'refund',
      process: 'refund',
      ownerId: idForUnasked('ref', card, forgottenKey),
      key: forgottenKey,
      reference,
      amount,
      details: {
        outsideRefund: {
          occurredAt: occurredAt.toISOString(),
          isUndated,
          sameAs: [],
          otherThan: [],
        },
        forgotten: forgottenKey === undefined ? undefined : true,
      },
    }));
  if (!failureCode && !forgottenKey) await completePartPaid(tx, card, movement);
  // Also if it has failed, so that it leaves the same record whichever we hear of first.
  if (!known) await recount(tx, card.order);
  if (!failureCode) return announceMatch(tx, operation, await refundsOfOrder(tx, card.order));

  await updateOperation(
    tx,
    withOutcome(operation, { state: 'declined', code: failureCode, bounced: true }),
  );
  const unpaid = partsPaidBy(operation, await refundsOfOrder(tx, card.order));
  for (const { refund, ...part } of unpaid) {
    await updatePart(tx, refund, { ...part, failureCode });
    await tx.enqueue(runRefund(refund, 'failed at the processor'));
  }
  await recount(tx, card.order);
  // Those parts get items of their own, which go away when they are paid.
  if (sumOfParts(unpaid, amount.currency).equals(amount)) return;
  const { merchantId, id: subjectId, orderId } = operation;
  const message = `The refund ${reference} of ${amount.describe()}, which was made at the processor, has failed (${failureCode}).`;
  await openAttentionItem(tx, { merchantId, kind: 'refundFailed', subjectId, orderId, message });
}

/** A part that was waiting to be paid by hand, with this very amount, has been. */
async function completePartPaid(
  tx: Tx,
  { order, tender }: LockedCard,
  { reference, amount, occurredAt }: RefundMovement,
): Promise<void> {
  const parts = partsPaidByHand(await refundsOfOrder(tx, order));
  if (parts.some((part) => part.reference === reference)) return;
  const paid = parts.find(
    (part) =>
      part.state === 'pending' &&
      (part.tenderId ?? tender.id) === tender.id &&
      part.amount.isIn(amount.currency) &&
      part.amount.equals(amount) &&
      part.refund.createdAt <= later(occurredAt, CLOCK_MARGIN_MS),
  );
  if (paid) await confirmPart(tx, paid.refund, paid, reference);
}

async function recount(tx: Tx, order: Order): Promise<void> {
  await reviewStanding(tx, await countOutsideRefunds(tx, await loadStanding(tx, order)));
}
