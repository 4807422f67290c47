import type { AttentionItem } from '../../core/attention/attention-item.ts';
import { insertAttentionItem } from '../../db/attention/items.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';

/** Asks a person to look at something. A subject has one open item of a kind, so asking twice is harmless. */
export async function openAttentionItem(
  tx: Tx,
  item: Pick<AttentionItem, 'merchantId' | 'kind' | 'subjectId' | 'orderId' | 'message'>,
): Promise<void> {
  await insertAttentionItem(tx, { ...item, id: newId('att'), createdAt: tx.now });
}
