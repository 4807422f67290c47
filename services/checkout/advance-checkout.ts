import {
  ORDER_CREATED,
  orderCreated,
} from '../../connectors/dialects/digital-river/order-created.ts';
import {
  awaitsMerchant,
  type Checkout,
  type Credit,
  isInFlight,
  isPaid,
} from '../../core/checkout/session.ts';
import { isUnplaced } from '../../core/orders/order.ts';
import { claimsOf, type Payment } from '../../core/payments/payment.ts';
import type { Ref } from '../../core/ref.ts';
import { findEndpoint } from '../../db/callbacks/endpoints.ts';
import { latestPayment, lockCheckout, saveCheckout } from '../../db/checkout/checkouts.ts';
import type { Tx } from '../../db/client/database.ts';
import { getOrder, orderOf, updateOrder } from '../../db/orders/orders.ts';
import { tendersOfOrder } from '../../db/payments/tenders.ts';
import { publishEvent } from '../callbacks/publish-event.ts';
import { loadClaims } from '../orders/load-due.ts';
import { removeCredit } from './remove-credit.ts';

export type CheckoutProgress = 'waiting' | 'credit' | 'ended';

/** Completes a checkout that is paid, or expires one that is closing. Else says what it waits for. */
export async function advanceCheckout(tx: Tx, ref: Ref): Promise<CheckoutProgress> {
  const checkout = await lockCheckout(tx, ref);
  if (checkout.state !== 'open') return 'ended';
  if (checkout.credits.some(awaitsMerchant)) return 'credit';
  const payment = await latestPayment(tx, checkout);
  if (payment && isPaid(payment)) await complete(tx, checkout, payment);
  else if (checkout.closing && !isInFlight(payment)) await expire(tx, checkout);
  else return 'waiting';
  return 'ended';
}

async function withoutUnused(tx: Tx, checkout: Checkout, payment?: Payment): Promise<Credit[]> {
  const credits: Credit[] = [];
  for (const credit of checkout.credits) {
    const used = payment?.tenders.some(
      ({ sourceId, amount }) => sourceId === credit.sourceId && amount.isPositive(),
    );
    credits.push(
      credit.state === 'attached' && !used ? await removeCredit(tx, checkout, credit) : credit,
    );
  }
  return credits;
}

async function complete(tx: Tx, checkout: Checkout, payment: Payment): Promise<void> {
  const { merchantId, orderId, id: subjectId } = checkout;
  const before = await getOrder(tx, orderOf(checkout));
  const claims = await loadClaims(tx, before, await tendersOfOrder(tx, before));
  // A guest's order becomes the payer's, unless someone else has paid a part of it.
  const paidAlone = claims.length === claimsOf(payment).length;
  const order = {
    ...before,
    customerId: before.customerId ?? (paidAlone ? checkout.payerId : null),
    ...(isUnplaced(before) && { state: 'submitted' as const, submittedAt: tx.now }),
  };
  await updateOrder(tx, order);
  await saveCheckout(tx, {
    ...checkout,
    state: 'completed',
    credits: await withoutUnused(tx, checkout, payment),
  });
  const purpose = (await findEndpoint(tx, merchantId, 'checkout')) ? 'checkout' : 'result';
  await publishEvent(tx, {
    merchantId,
    purpose,
    type: ORDER_CREATED,
    orderId,
    subjectId,
    data: () => orderCreated(checkout, order, payment),
  });
}

async function expire(tx: Tx, checkout: Checkout): Promise<void> {
  await saveCheckout(tx, {
    ...checkout,
    state: 'expired',
    accounts: [],
    credits: await withoutUnused(tx, checkout),
  });
  const order = await getOrder(tx, orderOf(checkout));
  const claims = await loadClaims(tx, order, await tendersOfOrder(tx, order));
  if (checkout.ownsOrder && order.state === 'draft' && claims.length === 0)
    await updateOrder(tx, { ...order, state: 'canceled' });
}
