import { Money } from '../../core/money/money.ts';
import { planRefund } from '../../core/refunds/plan.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockOrder } from '../../db/orders/orders.ts';
import { loadLimit } from '../../db/refunds/refunds.ts';
import { getCurrency } from '../../db/settings/currencies.ts';
import { newPart, openRefund } from './open-refund.ts';

export interface RefundInput {
  orderId: string;
  amount: string;
  /** Else the named tender's, or the order's. */
  currency?: string;
  /** That tender only, unless `spillOver` is true. */
  tenderId?: string;
  spillOver: boolean;
  reason: string | null;
  /** Without it, the refund counts first towards what the order owes. */
  purpose?: 'goodwill' | null;
}

/** A plain refund: an amount goes back to the tenders that paid. Returns the refund's id. */
export async function requestRefund(
  tx: Tx,
  merchantId: string,
  request: RefundInput,
): Promise<string> {
  const { orderId, tenderId, spillOver, reason, purpose = null } = request;
  const order = await lockOrder(tx, { merchantId, id: orderId }, 'orderId');
  const limit = await loadLimit(tx, order);
  const named = limit.tenders.find(({ id }) => id === tenderId);
  const currency = request.currency
    ? await getCurrency(tx, merchantId, request.currency, 'currency')
    : (named?.amount ?? order).currency;
  const amount = Money.parsePositive(request.amount, currency, 'amount');
  const parts = planRefund(limit, { amount, tenderId, spillOver }, order).map(newPart);
  return (await openRefund(tx, { merchantId, orderId, kind: 'refund', reason, purpose }, parts)).id;
}
