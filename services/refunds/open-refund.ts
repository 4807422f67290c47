/**
 * The one path by which money goes back. Whatever the reason, a part enters the limit through
 * `checkLimit`, under the order's lock, and changes state through `saveParts`.
 */

import { type PlannedPart, partOf } from '../../core/refunds/plan.ts';
import { isOpen, type Refund, type RefundPart, waitsForOthers } from '../../core/refunds/refund.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { lockOrder } from '../../db/orders/orders.ts';
import { insertParts, insertRefund, loadLimit } from '../../db/refunds/refunds.ts';
import { reviewShortfall } from '../returns/review-shortfall.ts';
import { publishRefund, runRefund } from './save-parts.ts';

export type NewRefund = Pick<Refund, 'merchantId' | 'orderId' | 'kind' | 'reason'>;

/** Reserves all the parts or refuses them all, and has the workflow pay them. */
export async function openRefund(
  tx: Tx,
  details: NewRefund & { id?: string },
  parts: readonly RefundPart[],
): Promise<Refund> {
  const row = { id: newId('ref'), ...details, createdAt: tx.now };
  await insertRefund(tx, row);
  return addParts(tx, { ...row, parts: [] }, parts);
}

export async function addParts(
  tx: Tx,
  before: Refund,
  parts: readonly RefundPart[],
): Promise<Refund> {
  await checkLimit(tx, before, parts);
  const after = await insertParts(tx, before, parts);
  if (before.parts.length > 0) await reviewShortfall(tx, after);
  if (parts.some(waitsForOthers)) await publishRefund(tx, after, 'refund.requested');
  if (parts.some(isOpen)) await tx.enqueue(runRefund(after, 'reserved'));
  return after;
}

export async function checkLimit(
  tx: Tx,
  refund: NewRefund,
  parts: readonly RefundPart[],
): Promise<void> {
  if (refund.orderId === null) return;
  const order = await lockOrder(tx, { merchantId: refund.merchantId, id: refund.orderId });
  const limit = await loadLimit(tx, order);
  (refund.kind === 'undo' ? limit.withoutAwaiting() : limit).reserve(parts, 'amount');
}

export function newPart(planned: PlannedPart): RefundPart {
  return partOf(newId('part'), planned);
}
