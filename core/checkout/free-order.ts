import { moneyOnlyOf, type Order, totalOf } from '../orders/order.ts';

/** Whether it costs nothing in either currency: free goods, or a coupon for all of it. */
export function comesToNothing(order: Order): boolean {
  return totalOf(order).isZero() && moneyOnlyOf(order).isZero();
}
