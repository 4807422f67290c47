import { ended, type PaymentState } from '../../core/payments/payment.ts';
import type { Ref } from '../../core/ref.ts';
import { resolveAttentionItems } from '../../db/attention/items.ts';
import type { Tx } from '../../db/client/database.ts';
import { orderOf } from '../../db/orders/orders.ts';
import { lockPayment } from '../../db/payments/payments.ts';
import { reviewBalance } from '../orders/review-balance.ts';
import { bookOutsideCaptures } from './book-outside-captures.ts';
import { savePayment } from './save-payment.ts';

/** Gives a payment that has stopped its final state, once its tenders have been released. */
export async function endPayment(tx: Tx, ref: Ref): Promise<PaymentState> {
  const payment = await bookOutsideCaptures(tx, await lockPayment(tx, ref));
  const { state } = await savePayment(tx, payment, ended(payment));
  if (payment.capture === 'manual' && payment.tenders.length > 1)
    await resolveAttentionItems(tx, { ...ref, id: `${ref.id}/rest` });
  // What it did not take is free for the order's other payments.
  if (payment.ceiling) await reviewBalance(tx, orderOf(payment));
  return state;
}
