import type { AttentionItem } from '../../core/attention/attention-item.ts';
import { resolveAttentionItem } from '../../db/attention/items.ts';
import type { Tx } from '../../db/client/database.ts';
import { openAttentionItem } from './open-attention-item.ts';

/**
 * For an item that follows from how things stand. It names an amount or a date, and an operator settles
 * what it names, so another message is another item. Without a message there is none.
 * `items` are the order's items of this kind that it replaces, open or settled.
 */
export async function keepAttentionItem(
  tx: Tx,
  items: readonly AttentionItem[],
  about: Pick<AttentionItem, 'merchantId' | 'kind' | 'subjectId' | 'orderId'>,
  message: string | undefined,
): Promise<void> {
  const isSame = (item: AttentionItem): boolean =>
    item.message === message && item.subjectId === about.subjectId;
  for (const item of items)
    if (!item.resolvedAt && !isSame(item)) await resolveAttentionItem(tx, item);
  if (message && !items.some(isSame)) await openAttentionItem(tx, { ...about, message });
}
