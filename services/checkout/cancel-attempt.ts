import { isInFlight } from '../../core/checkout/session.ts';
import type { Ref } from '../../core/ref.ts';
import { latestPayment, lockCheckout } from '../../db/checkout/checkouts.ts';
import type { Tx } from '../../db/client/database.ts';
import { requestCancel } from '../payments/cancel-payment.ts';

/** The shopper gives up the payment that is in flight, if there is one. */
export async function cancelAttempt(tx: Tx, ref: Ref): Promise<void> {
  const payment = await latestPayment(tx, await lockCheckout(tx, ref));
  if (payment && isInFlight(payment)) await requestCancel(tx, payment);
}
