import { comesToNothing } from '../../core/checkout/free-order.ts';
import type { Order } from '../../core/orders/order.ts';
import { wasPlacedFree } from '../../db/checkout/checkouts.ts';
import type { Db } from '../../db/client/connection.ts';
import { tendersOfOrder } from '../../db/payments/tenders.ts';
import { loadClaims } from '../orders/load-due.ts';

/**
 * Whether a checkout may place the order with no payment. Its state does not say whether one has
 * already, since a shop may send an order as `submitted` before the shopper has seen it.
 */
export async function canPlaceFree(db: Db, order: Order): Promise<boolean> {
  if (!comesToNothing(order) || order.state === 'closed' || order.state === 'canceled')
    return false;
  const claims = await loadClaims(db, order, await tendersOfOrder(db, order));
  return claims.every((claim) => claim.isZero()) && !(await wasPlacedFree(db, order));
}
