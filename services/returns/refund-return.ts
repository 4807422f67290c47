import { isPoints } from '../../core/money/currency.ts';
import type { Money } from '../../core/money/money.ts';
import { balanceOf } from '../../core/orders/balance.ts';
import type { Order } from '../../core/orders/order.ts';
import type { Standing } from '../../core/orders/standing.ts';
import { type PlannedPart, planRefund } from '../../core/refunds/plan.ts';
import { partInState, type RefundPart, waitsForOthers } from '../../core/refunds/refund.ts';
import { conflict, invalid, required } from '../../core/refusal.ts';
import type { RefundMode } from '../../core/returns/return.ts';
import { hasStarted, outstanding, type Return } from '../../core/returns/return.ts';
import { withRefundStarted } from '../../core/returns/start.ts';
import type { Tx } from '../../db/client/database.ts';
import { getOrder, orderOf } from '../../db/orders/orders.ts';
import { loadStanding, loadStandingFor } from '../../db/orders/standing.ts';
import { findRefund } from '../../db/refunds/refunds.ts';
import { saveReturn } from '../../db/returns/returns.ts';
import { ensureCustomerAccount } from '../accounts/ensure-customer-account.ts';
import { reviewBalance } from '../orders/review-balance.ts';
import { addParts, newPart, openRefund } from '../refunds/open-refund.ts';
import { changeParts } from '../refunds/save-parts.ts';

/** Starts a return's refund, or pays what is still owed for it after a failure. The order's lock must be held. */
export async function refundReturn(tx: Tx, stored: Return, mode: RefundMode): Promise<void> {
  if (stored.state === 'CANCELED') throw conflict('return_locked', 'The return is CANCELED.');
  const order = await getOrder(tx, orderOf(stored));
  checkRefundMode(order, mode);
  if (!hasStarted(stored))
    return startRefund(tx, await loadStandingFor(tx, order, stored.id), stored, mode);
  await saveReturn(tx, stored);
  let refund = await findRefund(tx, stored);
  if (!refund) return;
  const changed = refund.parts.flatMap((part) => {
    if (part.state === 'failed') return partInState(part, 'canceled');
    return mode === 'paidOutside' && waitsForOthers(part) ? partInState(part, 'confirmed') : [];
  });
  if (changed.length > 0)
    refund = await changeParts(tx, refund, changed, 'return refunded again', {
      isBeingReplaced: true,
    });
  const standing = await loadStandingFor(tx, order, stored.id);
  const parts = await partsFor(tx, standing, balanceOf(standing).owedFor(stored.id), mode);
  if (parts.length > 0) await addParts(tx, refund, parts);
}

export function checkRefundMode({ customerId }: Order, mode: RefundMode): void {
  if (mode !== 'payAsCredit' || customerId !== null) return;
  const message = 'The order has no registered customer to give store credit to.';
  throw invalid('invalid_refund_type', message, 'refundType');
}

/** Whether all that the return pays back has been, or is being, paid. */
export async function isFullyReserved(tx: Tx, stored: Return): Promise<boolean> {
  if (!hasStarted(stored)) return false;
  const standing = await loadStanding(tx, await getOrder(tx, orderOf(stored)));
  return balanceOf(standing).owedFor(stored.id).length === 0;
}

async function startRefund(
  tx: Tx,
  standing: Standing,
  stored: Return,
  mode: RefundMode,
): Promise<void> {
  const started = withRefundStarted(standing, stored);
  await saveReturn(tx, started);
  const parts = await partsFor(tx, standing, outstanding(started, undefined), mode);
  const { merchantId, id, orderId } = started;
  if (parts.length > 0)
    await openRefund(tx, { merchantId, id, orderId, kind: 'return', reason: null }, parts);
  else await reviewBalance(tx, standing.order);
}

async function partsFor(
  tx: Tx,
  { order, limit }: Standing,
  amounts: readonly Money[],
  mode: RefundMode,
): Promise<RefundPart[]> {
  const parts: RefundPart[] = [];
  for (const planned of amounts.flatMap((amount) => planRefund(limit, { amount })))
    parts.push(newPart({ ...planned, ...(await routeFor(tx, order, planned.amount, mode)) }));
  return parts;
}

/** Where it differs from going back to the tender. Points go back as points, also in an exchange. */
async function routeFor(
  tx: Tx,
  { merchantId, customerId }: Order,
  { currency }: Money,
  mode: RefundMode,
): Promise<Partial<PlannedPart>> {
  if (mode === 'payOutside' || mode === 'paidOutside')
    return {
      route: 'external',
      accountId: null,
      state: mode === 'paidOutside' ? 'confirmed' : 'pending',
    };
  if (mode === 'pay' || isPoints(currency)) return {};
  const customer = { merchantId, id: required(customerId, 'customer') };
  return {
    route: 'account',
    accountId: (await ensureCustomerAccount(tx, customer, 'storeCredit', currency)).id,
  };
}
