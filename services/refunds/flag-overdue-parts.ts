import type { Ref } from '../../core/ref.ts';
import { isOpen, waitsForOthers } from '../../core/refunds/refund.ts';
import { SECOND_MS } from '../../core/time.ts';
import type { Db } from '../../db/client/connection.ts';
import type { Tx } from '../../db/client/database.ts';
import { getRefund, lockRefund } from '../../db/refunds/refunds.ts';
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

/**
 * Null once nothing waits for approval; until then, how long it may wait before it gets an
 * attention item.
 */
export async function approvalPatienceMs(db: Db, ref: Ref): Promise<number | null> {
  const { parts } = await getRefund(db, ref);
  if (!parts.some((part) => part.awaitsApproval && isOpen(part))) return null;
  return (await getSettings(db, ref.merchantId)).externalRefundOverdueSeconds * SECOND_MS;
}
