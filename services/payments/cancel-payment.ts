import { isCancelable } from '../../core/payments/capture.ts';
import { stopped } from '../../core/payments/payment.ts';
import type { Ref } from '../../core/ref.ts';
import { conflict } from '../../core/refusal.ts';
import { wake } from '../../core/workflows/messages.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockPayment } from '../../db/payments/payments.ts';
import { withdrawValidation } from '../validations/decide-validation.ts';
import { savePayment } from './save-payment.ts';

/** The same request whether it comes from the API or from Temporal. False if it is too late. */
export async function requestCancel(tx: Tx, ref: Ref): Promise<boolean> {
  const payment = await lockPayment(tx, ref);
  if (!isCancelable(payment)) return false;
  if (payment.stopping) return true;
  await savePayment(tx, payment, stopped(payment, null));
  await withdrawValidation(tx, payment);
  await tx.enqueue(wake('payment', ref, 'cancel requested'));
  return true;
}

/** For a caller who must be told that it is too late. */
export async function cancelPayment(tx: Tx, ref: Ref): Promise<void> {
  if (await requestCancel(tx, ref)) return;
  throw conflict('payment_not_cancelable', 'The payment has been captured. Refund it instead.');
}
