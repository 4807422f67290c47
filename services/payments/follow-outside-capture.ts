import { withOutsideCapture } from '../../core/payments/outside.ts';
import { hasEnded } from '../../core/payments/payment.ts';
import type { CaptureMovement } from '../../core/processors/movement.ts';
import { run } from '../../core/workflows/messages.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { getPayment } from '../../db/payments/payments.ts';
import type { LockedCard } from '../processors/lock-card.ts';
import { recordUnasked } from '../processors/record-unasked.ts';
import { resolveRefusedReversals } from './follow-outside-release.ts';
import { requestReversal } from './request-reversal.ts';
import { savePayment } from './save-payment.ts';

/** Records a capture that we did not ask for, and has it booked. The order's lock must be held. */
export async function followOutsideCapture(
  tx: Tx,
  card: LockedCard,
  { reference, amount }: CaptureMovement,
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
  const serves = newId('cap');
  await recordUnasked(tx, card, {
    type: 'capture',
    process: 'payment',
    ownerId: payment.id,
    reference,
    amount,
    details: { serves },
  });
  await resolveRefusedReversals(tx, card);
  await savePayment(tx, payment, withOutsideCapture(payment, serves, tender.id, amount));
  await tx.enqueue(run('outsideCapture', payment, 'captured at the processor'));
  // A part of a hold that we had given up may be left, and is freed again.
  if (hasEnded(payment)) await requestReversal(tx, payment, 'captured at the processor');
}
