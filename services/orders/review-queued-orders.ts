import type { Database } from '../../db/client/database.ts';
import { lockOrder } from '../../db/orders/orders.ts';
import { markReviewed, ordersToReview } from '../../db/orders/reviews.ts';
import { loadStanding } from '../../db/orders/standing.ts';
import { reviewAfterUpgrade } from './review-balance.ts';

const BATCH = 100;

/** After an upgrade: opens the attention items for what was owed already. */
export async function reviewQueuedOrders(database: Database): Promise<void> {
  for (const ref of await ordersToReview(database, BATCH)) {
    await database.transaction(async (tx) => {
      await reviewAfterUpgrade(tx, await loadStanding(tx, await lockOrder(tx, ref)));
      await markReviewed(tx, ref);
    });
  }
}
