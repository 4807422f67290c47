import type { Money } from '../../core/money/money.ts';
import type { Order } from '../../core/orders/order.ts';
import { planRefund } from '../../core/refunds/plan.ts';
import type { Breakdown } from '../../core/refunds/refund.ts';
import type { Tx } from '../../db/client/database.ts';
import { loadLimit } from '../../db/refunds/refunds.ts';
import { newPart, openRefund } from './open-refund.ts';

export interface Excess {
  /** In the currencies in which it can go back. */
  amounts: readonly Money[];
  reason: string;
  breakdown?: Breakdown;
  /** Only records it: another system has paid. */
  paidElsewhere?: boolean;
}

/** Pays back what an order owes. Its lock must be held. Returns the refund's id. */
export async function refundExcess(
  tx: Tx,
  order: Order,
  { amounts, reason, breakdown, paidElsewhere }: Excess,
): Promise<string> {
  const limit = await loadLimit(tx, order);
  const elsewhere = { route: 'external', accountId: null, state: 'confirmed' } as const;
  const parts = amounts
    .flatMap((amount) => planRefund(limit, { amount }))
    .map((planned) => newPart(paidElsewhere ? { ...planned, ...elsewhere } : planned));
  const { merchantId, id: orderId } = order;
  return (
    await openRefund(
      tx,
      { merchantId, orderId, kind: 'refund', purpose: 'excess', reason, breakdown },
      parts,
    )
  ).id;
}
