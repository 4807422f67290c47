import type { Order } from '../../core/orders/order.ts';
import type { Standing } from '../../core/orders/standing.ts';
import { withForgottenAside } from '../../core/recovery/forgotten.ts';
import { RefundLimit } from '../../core/refunds/limit.ts';
import type { Db } from '../client/connection.ts';
import { paymentsOfOrder } from '../payments/payments.ts';
import { tendersOfOrder } from '../payments/tenders.ts';
import { refundsOfOrder } from '../refunds/refunds.ts';
import { returnsOfOrder } from '../returns/returns.ts';

/** It is true for as long as the order's lock is held, or within one snapshot. */
export async function loadStanding(db: Db, order: Order): Promise<Standing> {
  const tenders = await tendersOfOrder(db, order);
  // Nothing goes back on an order that never had a tender, though a return can lower what is due.
  const refunds = tenders.length === 0 ? [] : await refundsOfOrder(db, order);
  return {
    order,
    limit: new RefundLimit(
      tenders,
      refunds.flatMap(({ parts }) => parts),
    ),
    payments: await paymentsOfOrder(db, order, tenders),
    refunds,
    returns: await returnsOfOrder(db, order),
  };
}

/** For planning and checking one refund, which may be the repeat of one that is booked as the processor's. */
export async function loadStandingFor(db: Db, order: Order, refundId: string): Promise<Standing> {
  return withForgottenAside(await loadStanding(db, order), refundId);
}
