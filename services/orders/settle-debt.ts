import { Money } from '../../core/money/money.ts';
import { balanceOf } from '../../core/orders/balance.ts';
import type { Order } from '../../core/orders/order.ts';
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
  const { toRepay: amounts } = balanceOf(await loadStanding(tx, order));
  if (amounts.length === 0) return;
  if (resolution === 'paidElsewhere') {
    await refundExcess(tx, order, { amounts, reason, paidElsewhere: true });
    return;
  }
  await updateOrder(tx, { ...order, writtenOff: Money.sumsOf([...order.writtenOff, ...amounts]) });
  await reviewBalance(tx, order);
}
