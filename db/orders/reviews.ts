import { sql } from 'kysely';
import type { Order } from '../../core/orders/order.ts';
import type { Ref } from '../../core/ref.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { rowsOf } from '../conditions.ts';
import { selectOrders } from './orders.ts';

/** Orders whose balance a migration has asked to have looked at. */
export function ordersToReview(db: Db, limit: number): Promise<Ref[]> {
  return db.acrossMerchants
    .selectFrom('ordersToReview')
    .select(['merchantId', 'orderId as id'])
    .limit(limit)
    .execute();
}

export async function markReviewed(tx: Tx, order: Ref): Promise<void> {
  await tx.of(order).deleteFrom('ordersToReview').where('orderId', '=', order.id).execute();
}

/**
 * For the ledger check: the orders that could owe money and have no attention item for it, by id.
 * It only narrows the search, so it errs towards finding too many.
 */
export function ordersThatMayOwe(
  db: Db,
  owner: { merchantId: string },
  after: string,
  limit: number,
): Promise<Order[]> {
  const suspects = sql<boolean>`id in (
    select o.id from ${rowsOf('orders')} o join ${rowsOf('tenders')} t on t.order_id = o.id
    group by o.id, o.state, o.total, o.minor_rate
    having sum(t.captured) > 0 and (o.state = 'canceled' or count(distinct t.currency) > 1
      or o.minor_rate is not null or sum(t.captured) > o.total)
    union
    select order_id from ${rowsOf('refundParts')} p
    where state in ('failed', 'canceled', 'reversing', 'reversed')
    union
    select order_id from ${rowsOf('returns')} r
    where repayments @? '$[*].offDue.minorUnits ? (@ != "0")')`;
  return selectOrders(db, owner, (rows) =>
    rows
      .where('id', '>', after)
      .where(suspects)
      .where((eb) =>
        eb.not(
          eb.exists(
            eb
              .selectFrom('attention')
              .select('attention.id')
              .whereRef('attention.orderId', '=', 'orders.id')
              .where('kind', '=', 'moneyOwed')
              .where('resolvedAt', 'is', null),
          ),
        ),
      )
      .where((eb) =>
        eb.not(
          eb.exists(
            eb.selectFrom('ordersToReview').select('orderId').whereRef('orderId', '=', 'orders.id'),
          ),
        ),
      )
      .orderBy('id')
      .limit(limit),
  );
}
