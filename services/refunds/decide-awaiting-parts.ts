import type { Ref } from '../../core/ref.ts';
import type { Tx } from '../../db/client/database.ts';
import { getRefund, loadLimit, partsAheadOfCapture } from '../../db/refunds/refunds.ts';
import { reviewBalance } from '../orders/review-balance.ts';
import { changeParts } from './save-parts.ts';

/** After a capture or a release on the order, whose lock must be held. */
export async function decideAwaitingParts(tx: Tx, order: Ref): Promise<void> {
  const { merchantId } = order;
  const ahead = await partsAheadOfCapture(tx, order);
  if (ahead.some(({ beyondLimit }) => beyondLimit)) await reviewBalance(tx, order);
  const awaiting = ahead.filter(({ state }) => state === 'awaitingCapture');
  if (awaiting.length === 0) return;
  const decided = (await loadLimit(tx, order)).decideAwaiting();
  for (const id of new Set(awaiting.map(({ refundId }) => refundId))) {
    const refund = await getRefund(tx, { merchantId, id });
    const own = decided.filter((part) => refund.parts.some((stored) => stored.id === part.id));
    if (own.length > 0) await changeParts(tx, refund, own, 'capture decided');
  }
}
