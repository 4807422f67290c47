import { type RefundOption, refundOptionsOf } from '../../core/appeasements/refund-options.ts';
import type { Database } from '../../db/client/database.ts';
import { getOrder } from '../../db/orders/orders.ts';
import { loadLimit } from '../../db/refunds/refunds.ts';
import { pointsRateOf } from '../orders/find-rate.ts';
import { checkOrderAndSite } from './check-order-and-site.ts';
import type { Author } from './input.ts';

/** Refuses an order that this author could not appease now. */
export async function loadRefundOptions(
  database: Database,
  author: Author,
  orderId: string | null,
): Promise<RefundOption[]> {
  if (orderId === null) return refundOptionsOf(null);
  return database.transaction(async (tx) => {
    const order = await getOrder(tx, { merchantId: author.merchantId, id: orderId }, 'orderId');
    await checkOrderAndSite(tx, author, { order }, order);
    const limit = await loadLimit(tx, order);
    return refundOptionsOf({ order, limit, pointsRate: await pointsRateOf(tx, order) });
  });
}
