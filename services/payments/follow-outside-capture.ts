import { withOutsideCapture } from '../../core/payments/outside.ts';
import { hasEnded } from '../../core/payments/payment.ts';
import type { CaptureMovement } from '../../core/processors/movement.ts';
import { captureAwaiting } from '../../core/recovery/forgotten.ts';
import { run, wake } from '../../core/workflows/messages.ts';
import type { Tx } from '../../db/client/database.ts';
import { getPayment } from '../../db/payments/payments.ts';
import { updateOperation } from '../../db/processors/operations.ts';
import type { LockedCard } from '../processors/lock-card.ts';
import { idForUnasked, recordUnasked } from '../processors/record-unasked.ts';
import { resolveRefusedReversals } from './follow-outside-release.ts';
import { requestReversal } from './request-reversal.ts';
import { savePayment } from './save-payment.ts';

/**
 * Records a capture that we did not ask for, or did under a `key` that we have forgotten, and has it
 * booked. The order's lock must be held.
 */
export async function followOutsideCapture(
  tx: Tx,
  card: LockedCard,
  { reference, amount }: CaptureMovement,
  key?: string,
): Promise<void> {
  const { tender, operations } = card;
  // The other system says when an imported tender is settled.
  if (!tender.paymentId) return;
  if (
    operations.some(
      (it) => it.type === 'capture' && it.details.unasked && it.reference === reference,
    )
  )
    return;
  const payment = await getPayment(tx, { merchantId: tender.merchantId, id: tender.paymentId });
  const awaited = key && captureAwaiting(payment, tender, { key, amount });
  const serves = awaited || idForUnasked('cap', card, key);
  const operation = await recordUnasked(tx, card, {
    type: 'capture',
    process: 'payment',
    ownerId: payment.id,
    key,
    reference,
    amount,
    details: { serves },
  });
  if (awaited) {
    await updateOperation(tx, { ...operation, details: { serves } });
    return tx.enqueue(wake('payment', payment, 'captured before the restore'));
  }
  await resolveRefusedReversals(tx, card);
  await savePayment(tx, payment, withOutsideCapture(payment, serves, tender.id, amount));
  await tx.enqueue(run('outsideCapture', payment, 'captured at the processor'));
  // A part of a hold that we had given up may be left, and is freed again.
  if (hasEnded(payment)) await requestReversal(tx, payment, 'captured at the processor');
}
