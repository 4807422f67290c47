import type { Capture, Payment } from '../../core/payments/payment.ts';
import { planUndo } from '../../core/refunds/plan.ts';
import type { Tx } from '../../db/client/database.ts';
import { orderOf } from '../../db/orders/orders.ts';
import { loadLimit } from '../../db/refunds/refunds.ts';
import { newPart, openRefund } from './open-refund.ts';

/** Gives back what a failed payment captured, as far as it has not gone back already. */
export async function undoCaptured(
  tx: Tx,
  payment: Payment,
  captured: Capture['parts'],
): Promise<void> {
  const limit = await loadLimit(tx, orderOf(payment));
  const parts = planUndo(limit.withoutAwaiting(), captured).map(newPart);
  if (parts.length === 0) return;
  const { merchantId, orderId } = payment;
  const reason = `${payment.id}: ${payment.failure?.code}`;
  await openRefund(tx, { merchantId, orderId, kind: 'undo', reason }, parts);
}
