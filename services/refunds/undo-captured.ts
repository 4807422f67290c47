import type { Capture, Payment } from '../../core/payments/payment.ts';
import { withoutTimes } from '../../core/recovery/lineage.ts';
import { planUndo } from '../../core/refunds/plan.ts';
import type { Tx } from '../../db/client/database.ts';
import { digestOf, idInLineage } from '../../db/ids.ts';
import { getOrder, orderOf } from '../../db/orders/orders.ts';
import { loadStandingFor } from '../../db/orders/standing.ts';
import { newPart, openRefund } from './open-refund.ts';

/** Gives back what a failed payment captured, as far as it has not gone back already. */
export async function undoCaptured(
  tx: Tx,
  payment: Payment,
  captured: Capture['parts'],
): Promise<void> {
  const { merchantId, orderId } = payment;
  const id = idInLineage('ref', digestOf([withoutTimes(payment.id), 'undo']));
  const standing = await loadStandingFor(tx, await getOrder(tx, orderOf(payment)), id);
  const parts = planUndo(standing.limit.withoutAwaiting(), captured).map(newPart);
  if (parts.length === 0) return;
  const reason = `${payment.id}: ${payment.failure?.code}`;
  await openRefund(tx, { merchantId, id, orderId, kind: 'undo', reason }, parts);
}
