import {
  ORDER_CREATED,
  orderCreated,
} from '../../connectors/dialects/digital-river/order-created.ts';
import type { Checkout } from '../../core/checkout/session.ts';
import { isUnplaced } from '../../core/orders/order.ts';
import { claimsOf, type Payment } from '../../core/payments/payment.ts';
import { findEndpoint } from '../../db/callbacks/endpoints.ts';
import { saveCheckout } from '../../db/checkout/checkouts.ts';
import type { Tx } from '../../db/client/database.ts';
import { getOrder, orderOf, updateOrder } from '../../db/orders/orders.ts';
import { tendersOfOrder } from '../../db/payments/tenders.ts';
import { publishEvent } from '../callbacks/publish-event.ts';
import { loadClaims } from '../orders/load-due.ts';
import { removeUnusedCredits } from './remove-credit.ts';

/** Submits the order and tells the merchant. An order that comes to nothing has no payment. */
export async function completeCheckout(
  tx: Tx,
  checkout: Checkout,
  payment?: Payment,
): Promise<void> {
  const { merchantId, orderId, id: subjectId } = checkout;
  const before = await getOrder(tx, orderOf(checkout));
  const claims = await loadClaims(tx, before, await tendersOfOrder(tx, before));
  // A guest's order becomes the payer's, unless someone else has paid a part of it.
  const paidAlone = claims.length === (payment ? claimsOf(payment).length : 0);
  const order = {
    ...before,
    customerId: before.customerId ?? (paidAlone ? checkout.payerId : null),
    ...(isUnplaced(before) && { state: 'submitted' as const, submittedAt: tx.now }),
  };
  await updateOrder(tx, order);
  await saveCheckout(tx, {
    ...checkout,
    state: 'completed',
    credits: await removeUnusedCredits(tx, checkout, payment),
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
