import type { Dispute } from '../../core/disputes/dispute.ts';
import { awaitsAnswer } from '../../core/disputes/dispute.ts';
import { standingItemsOfOrder } from '../../db/attention/items.ts';
import type { Tx } from '../../db/client/database.ts';
import { orderOf } from '../../db/orders/orders.ts';
import { keepAttentionItem } from '../attention/keep-attention-item.ts';

/** A dispute has an attention item until the shop has answered it, and a new one if the date passes. */
export async function flagDispute(tx: Tx, dispute: Dispute, now: Date): Promise<void> {
  const { merchantId, id: subjectId, orderId } = dispute;
  const items = await standingItemsOfOrder(tx, orderOf(dispute));
  await keepAttentionItem(
    tx,
    items.filter((it) => it.kind === 'disputeOpen' && it.subjectId === subjectId),
    { merchantId, kind: 'disputeOpen', subjectId, orderId },
    awaitsAnswer(dispute) ? messageOf(dispute, now) : undefined,
  );
}

function messageOf({ state, amount, reason, respondBy }: Dispute, now: Date): string {
  const what =
    state === 'open'
      ? `${amount.describe()} has been charged back`
      : `The customer's bank is asking about ${amount.describe()}`;
  const date = respondBy && `${respondBy.toISOString().slice(0, 16).replace('T', ' ')} UTC`;
  const advice =
    respondBy && respondBy <= now
      ? `It was to be answered by ${date}.`
      : `Answer it at the processor${date ? ` by ${date}` : ''}.`;
  return `${what}${reason ? ` (${reason})` : ''}. ${advice}`;
}
