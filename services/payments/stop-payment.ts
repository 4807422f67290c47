import { type FailureCode, faultOr, stopped } from '../../core/payments/payment.ts';
import { isFault } from '../../core/processors/fault.ts';
import type { Ref } from '../../core/ref.ts';
import { required } from '../../core/refusal.ts';
import { failureOf } from '../../core/validations/validation.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockPayment } from '../../db/payments/payments.ts';
import { getValidation } from '../../db/validations/validations.ts';
import { savePayment } from './save-payment.ts';

/** Records why the payment cannot go on. Its workflow then gives the tenders back. */
export async function stopPayment(tx: Tx, ref: Ref, code: FailureCode): Promise<void> {
  const payment = await lockPayment(tx, ref);
  const fault = payment.tenders.map(({ responseCode }) => responseCode).find(isFault);
  await savePayment(tx, payment, stopped(payment, faultOr(code, fault)));
}

/** Reads the reason here, so that the merchant's words about a customer stay out of the history. */
export async function refusePayment(tx: Tx, ref: Ref): Promise<void> {
  const payment = await lockPayment(tx, ref);
  const id = required(payment.validationId, 'validation');
  const validation = await getValidation(tx, { merchantId: ref.merchantId, id });
  await savePayment(tx, payment, stopped(payment, failureOf(validation)));
}
