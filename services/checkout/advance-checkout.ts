import { awaitsMerchant, type Checkout, isInFlight, isPaid } from '../../core/checkout/session.ts';
import type { Ref } from '../../core/ref.ts';
import { latestPayment, lockCheckout, saveCheckout } from '../../db/checkout/checkouts.ts';
import type { Tx } from '../../db/client/database.ts';
import { getOrder, orderOf, updateOrder } from '../../db/orders/orders.ts';
import { tendersOfOrder } from '../../db/payments/tenders.ts';
import { loadClaims } from '../orders/load-due.ts';
import { completeCheckout } from './complete-checkout.ts';
import { removeUnusedCredits } from './remove-credit.ts';

export type CheckoutProgress = 'waiting' | 'credit' | 'ended';

/** Completes a checkout that is paid, or expires one that is closing. Else says what it waits for. */
export async function advanceCheckout(tx: Tx, ref: Ref): Promise<CheckoutProgress> {
  const checkout = await lockCheckout(tx, ref);
  if (checkout.state !== 'open') return 'ended';
  if (checkout.credits.some(awaitsMerchant)) return 'credit';
  const payment = await latestPayment(tx, checkout);
  if (payment && isPaid(payment)) await completeCheckout(tx, checkout, payment);
  else if (checkout.closing && !isInFlight(payment)) await expire(tx, checkout);
  else return 'waiting';
  return 'ended';
}

async function expire(tx: Tx, checkout: Checkout): Promise<void> {
  await saveCheckout(tx, {
    ...checkout,
    state: 'expired',
    accounts: [],
    credits: await removeUnusedCredits(tx, checkout),
  });
  const order = await getOrder(tx, orderOf(checkout));
  const claims = await loadClaims(tx, order, await tendersOfOrder(tx, order));
  if (checkout.ownsOrder && order.state === 'draft' && claims.length === 0)
    await updateOrder(tx, { ...order, state: 'canceled' });
}
