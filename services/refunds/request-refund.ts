import { Money } from '../../core/money/money.ts';
import { balanceOf } from '../../core/orders/balance.ts';
import type { Standing } from '../../core/orders/standing.ts';
import { planRefund } from '../../core/refunds/plan.ts';
import type { Refund } from '../../core/refunds/refund.ts';
import { conflict } from '../../core/refusal.ts';
import type { Db } from '../../db/client/connection.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockOrder } from '../../db/orders/orders.ts';
import { loadStandingFor } from '../../db/orders/standing.ts';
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
  /** Without it, the refund counts first towards what the order owes. With `excess`, all of it must. */
  purpose?: Refund['purpose'];
}

/** A plain refund: an amount goes back to the tenders that paid. Returns the refund's id. */
export async function requestRefund(
  tx: Tx,
  merchantId: string,
  request: RefundInput,
): Promise<string> {
  const { orderId, tenderId, spillOver, reason, purpose = null } = request;
  const order = await lockOrder(tx, { merchantId, id: orderId }, 'orderId');
  const id = tx.newId('ref');
  const standing = await loadStandingFor(tx, order, id);
  const { limit } = standing;
  const amount = await readRefundAmount(tx, standing, request);
  if (purpose === 'excess') checkOwed(standing, amount);
  const parts = planRefund(limit, { amount, tenderId, spillOver }, order).map(newPart);
  await openRefund(
    tx,
    { merchantId, id, orderId, kind: 'refund', reason, purpose },
    parts,
    standing,
  );
  return id;
}

export async function readRefundAmount(
  db: Db,
  { order, limit }: Standing,
  request: Pick<RefundInput, 'amount' | 'currency' | 'tenderId'>,
): Promise<Money> {
  const named = limit.tenders.find(({ id }) => id === request.tenderId);
  const currency = request.currency
    ? await getCurrency(db, order.merchantId, request.currency, 'currency')
    : (named?.amount ?? order).currency;
  return Money.parsePositive(request.amount, currency, 'amount');
}

/** So that two people who see the same debt do not both pay it. */
function checkOwed(standing: Standing, amount: Money): void {
  const owed = balanceOf(standing).owed(amount.currency);
  if (!amount.exceeds(owed)) return;
  throw conflict(
    'refund_exceeds_owed',
    `${amount.describe()} is more than the ${owed.describe()} that the order owes.`,
    { field: 'amount', details: { owed: owed.toString(), currency: owed.currency.code } },
  );
}
