import { traitsOf } from '../../connectors/processors/index.ts';
import { afterLapse, withHoldGone } from '../../core/payments/outside.ts';
import type { FailureCode, Payment } from '../../core/payments/payment.ts';
import type { Tender } from '../../core/payments/tender.ts';
import { latestAuthorization, onHold } from '../../core/processors/card-steps.ts';
import type { ReleaseMovement } from '../../core/processors/movement.ts';
import { mayHaveTakenOthers } from '../../core/recovery/forgotten.ts';
import { run, wake } from '../../core/workflows/messages.ts';
import { resolveAttentionItems } from '../../db/attention/items.ts';
import type { Tx } from '../../db/client/database.ts';
import { getPayment } from '../../db/payments/payments.ts';
import { getProcessor } from '../../db/processors/processors.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';
import type { LockedCard } from '../processors/lock-card.ts';
import { recordUnasked } from '../processors/record-unasked.ts';
import { withdrawValidation } from '../validations/decide-validation.ts';
import { savePayment } from './save-payment.ts';

/** Follows a hold that has lapsed, or was canceled at the processor. The order's lock must be held. */
export async function followOutsideRelease(
  tx: Tx,
  card: LockedCard,
  { reference, cause }: ReleaseMovement,
  forgottenKey?: string,
): Promise<void> {
  const { processor, tender, authorization, operations } = card;
  // An imported tender's hold is the other system's to follow.
  if (authorization?.state !== 'approved' || !tender.paymentId) return;
  const amount = onHold(operations, authorization, traitsOf(await getProcessor(tx, processor)));
  if (amount.isZero()) return;
  const ownerId = tender.paymentId;
  await recordUnasked(tx, card, {
    type: 'reverse',
    process: 'payment',
    ownerId,
    reference,
    amount,
    details: forgottenKey ? { forgotten: true } : {},
  });
  await resolveRefusedReversals(tx, card);

  const payment = await getPayment(tx, { merchantId: tender.merchantId, id: ownerId });
  // A hold that we had replaced or given up was no longer counted on.
  const isNeeded = tender.state === 'authorized' || tender.state === 'pending';
  if (!isNeeded || latestAuthorization(operations)?.id !== authorization.id) return;
  if (forgottenKey && mayHaveTakenOthers(payment, tender)) return flagForgottenEnd(tx, payment);
  if (cause === 'canceled') return endForLostHold(tx, payment, tender, 'canceled_at_processor');
  const next = afterLapse(payment, tender, tx.now);
  if (next === 'ends') await endForLostHold(tx, payment, tender, 'authorization_expired');
  if (next === 'reauthorizes') await tx.enqueue(run('reauthorization', payment, 'lapsed'));
}

/** The other tenders stay held, since only the request itself can say how much of them it took. */
async function flagForgottenEnd(tx: Tx, { merchantId, id, orderId }: Payment): Promise<void> {
  await openAttentionItem(tx, {
    merchantId,
    kind: 'requestForgotten',
    subjectId: `${id}/rest`,
    orderId,
    message: `A capture or a cancellation that ended ${id} is forgotten here. Its card has been released, and its other tenders are still held.`,
  });
}

/** The payment's workflow then gives back its other tenders. */
export async function endForLostHold(
  tx: Tx,
  payment: Payment,
  tender: Tender,
  code: FailureCode,
): Promise<void> {
  await savePayment(tx, payment, withHoldGone(payment, tender, code));
  await withdrawValidation(tx, payment);
  await tx.enqueue(wake('payment', payment, code));
  if (!payment.options.captureAt || payment.stopping || code === 'canceled_at_processor') return;
  const { merchantId, id: subjectId, orderId } = payment;
  const message = `The hold for the deferred capture of ${subjectId} has lapsed, and could not be made again.`;
  await openAttentionItem(tx, { merchantId, kind: 'billingFailed', subjectId, orderId, message });
}

/** The processor refused them because the hold was gone already. */
export async function resolveRefusedReversals(
  tx: Tx,
  { authorization, operations }: LockedCard,
): Promise<void> {
  for (const operation of operations)
    if (
      operation.type === 'reverse' &&
      operation.state === 'declined' &&
      operation.authorizationId === authorization?.id
    )
      await resolveAttentionItems(tx, operation);
}
