import { isAbandoned } from '../../core/payments/payment.ts';
import { routed } from '../../core/processors/routing.ts';
import type { Ref } from '../../core/ref.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockPayment } from '../../db/payments/payments.ts';
import { allowedProcessors } from '../processors/find-allowed.ts';
import { savePayment } from './save-payment.ts';

/** Among those that the merchant allows. False if the payment is not to go on. */
export async function chooseProcessor(tx: Tx, ref: Ref, allowed: string[]): Promise<boolean> {
  const payment = await lockPayment(tx, ref);
  if (payment.tenders.some(({ state }) => state !== 'pending')) return !isAbandoned(payment);
  const next = routed(payment, await allowedProcessors(tx, ref, allowed));
  return !isAbandoned(await savePayment(tx, payment, next));
}
