import { hasEnded, isMerchantsDoing, type Payment } from '../../core/payments/payment.ts';
import { paymentView } from '../../core/payments/view.ts';
import { wake } from '../../core/workflows/messages.ts';
import type { Tx } from '../../db/client/database.ts';
import { insertPayment, updatePayment } from '../../db/payments/payments.ts';
import { publishEvent } from '../callbacks/publish-event.ts';

/** One that fails before it starts is reported from here. */
export async function saveNewPayment(tx: Tx, payment: Payment): Promise<void> {
  await insertPayment(tx, payment);
  await publishState(tx, payment);
}

/** Writes what differs. A new state reaches the merchant from here, so none can be left out. */
export async function savePayment(tx: Tx, before: Payment, after: Payment): Promise<Payment> {
  if (after === before) return after;
  await updatePayment(tx, before, after);
  if (after.state !== before.state) {
    tx.notify(after.id);
    await publishState(tx, after);
    const {
      merchantId,
      state,
      options: { planId, checkoutId },
    } = after;
    if (planId && state === 'requiresAction') tx.notify(planId);
    if (planId && hasEnded(after))
      await tx.enqueue(wake('plan', { merchantId, id: planId }, state));
    if (checkoutId && (hasEnded(after) || state === 'authorized'))
      await tx.enqueue(wake('checkout', { merchantId, id: checkoutId }, state));
  }
  return after;
}

async function publishState(tx: Tx, payment: Payment): Promise<void> {
  if (!['authorized', 'captured', 'failed', 'canceled'].includes(payment.state)) return;
  await publishEvent(tx, {
    merchantId: payment.merchantId,
    purpose: 'result',
    type: `payment.${payment.state}`,
    orderId: payment.orderId,
    subjectId: payment.id,
    data: () => ({ payment: paymentView(payment) }),
    url: payment.options.resultUrl,
    causedByMerchant: isMerchantsDoing(payment.failure),
    followsAuthorization: payment.expiresAt !== null && payment.state !== 'authorized',
    awaited: payment.state === 'captured' && payment.resultRequired,
  });
}
