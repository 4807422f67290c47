import type { Ref } from '../../core/ref.ts';
import type { Refund, RefundPart } from '../../core/refunds/refund.ts';
import { isOpen, waitsForOthers } from '../../core/refunds/refund.ts';
import { later, SECOND_MS } from '../../core/time.ts';
import type { Db } from '../../db/client/connection.ts';
import type { Tx } from '../../db/client/database.ts';
import { getRefund, lockRefund, waitingSince } from '../../db/refunds/refunds.ts';
import { getSettings } from '../../db/settings/merchants.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';

export async function flagOverdueParts(tx: Tx, ref: Ref): Promise<void> {
  const { merchantId, orderId, parts } = await lockRefund(tx, ref);
  for (const { id, amount, state, awaitsApproval } of parts.filter(waitsForOthers)) {
    const awaited = awaitsApproval
      ? 'approval'
      : state === 'awaitingCapture'
        ? 'a capture'
        : 'the outside system';
    const message = `${amount.describe()} of ${ref.id} is still waiting for ${awaited}.`;
    await openAttentionItem(tx, {
      merchantId,
      kind: 'refundOverdue',
      subjectId: id,
      orderId,
      message,
    });
  }
}

/** It follows from the rows, so a workflow that is started again keeps it. */
export async function overdueAtOf(
  db: Db,
  refund: Refund,
  parts: readonly RefundPart[],
): Promise<Date> {
  const { externalRefundOverdueSeconds } = await getSettings(db, refund.merchantId);
  return later(await waitingSince(db, refund, parts), externalRefundOverdueSeconds * SECOND_MS);
}

/**
 * Null once nothing waits for approval; until then, how long after `fromMs` it gets an attention item.
 * A step that 0.1.0 scheduled has no `fromMs`, and counts from the submission.
 */
export async function approvalPatienceMs(
  db: Db,
  ref: Ref,
  fromMs?: number,
): Promise<number | null> {
  const refund = await getRefund(db, ref);
  const waiting = refund.parts.filter((part) => part.awaitsApproval && isOpen(part));
  if (waiting.length === 0) return null;
  return (
    (await overdueAtOf(db, refund, waiting)).getTime() - (fromMs ?? refund.createdAt.getTime())
  );
}
