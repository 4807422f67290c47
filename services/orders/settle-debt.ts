import { balanceOf } from '../../core/orders/balance.ts';
import type { Order } from '../../core/orders/order.ts';
import { withDebtsWrittenOff } from '../../core/orders/write-off.ts';
import type { Tx } from '../../db/client/database.ts';
import { updateOrder } from '../../db/orders/orders.ts';
import { loadStanding } from '../../db/orders/standing.ts';
import { refundExcess } from '../refunds/refund-excess.ts';
import { reviewBalance } from './review-balance.ts';

export const DEBT_RESOLUTIONS = ['paidElsewhere', 'writtenOff'] as const;
export type DebtResolution = (typeof DEBT_RESOLUTIONS)[number];

/** Records that all that the order owes has been paid by another system, or will not be. Its lock must be held. */
export async function settleDebt(
  tx: Tx,
  order: Order,
  resolution: DebtResolution,
  reason: string,
): Promise<void> {
  const standing = await loadStanding(tx, order);
  const { toRepay: amounts } = balanceOf(standing);
  if (amounts.length === 0) return;
  if (resolution === 'paidElsewhere') {
    await refundExcess(tx, order, { amounts, reason, paidElsewhere: true });
    return;
  }
  await updateOrder(tx, withDebtsWrittenOff(standing));
  await reviewBalance(tx, order);
}
