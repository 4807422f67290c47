import type { Money } from '../../core/money/money.ts';
import { describeAll } from '../../core/money/money.ts';
import type { Ref } from '../../core/ref.ts';
import { planRefund } from '../../core/refunds/plan.ts';
import type { Breakdown } from '../../core/refunds/refund.ts';
import type { Tx } from '../../db/client/database.ts';
import { digestOf, idInLineage } from '../../db/ids.ts';
import { getOrder } from '../../db/orders/orders.ts';
import { loadStanding } from '../../db/orders/standing.ts';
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
  ref: Ref,
  { amounts, reason, breakdown, paidElsewhere }: Excess,
): Promise<string> {
  // As it is stored, with what an edit has just taken off it.
  const order = await getOrder(tx, ref);
  const standing = await loadStanding(tx, order);
  const elsewhere = { route: 'external', accountId: null, state: 'confirmed' } as const;
  const parts = amounts
    .flatMap((amount) => planRefund(standing.limit, { amount }))
    .map((planned) => newPart(paidElsewhere ? { ...planned, ...elsewhere } : planned));
  const { merchantId, id: orderId } = order;
  // The same debt of the same order is the same request, with or without a key.
  const debt = digestOf([merchantId, orderId, standing.refunds.length, describeAll(amounts)]);
  const id = idInLineage('ref', debt);
  const refund = { merchantId, id, orderId, reason, breakdown };
  await openRefund(tx, { ...refund, kind: 'refund', purpose: 'excess' }, parts, standing);
  return id;
}
