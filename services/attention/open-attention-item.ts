import type { AttentionItem } from '../../core/attention/attention-item.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { insertInto, sql } from '../../db/sql.ts';

export async function openAttentionItem(
  tx: Tx,
  item: Pick<AttentionItem, 'merchantId' | 'kind' | 'subjectId' | 'orderId' | 'message'>,
): Promise<void> {
  const row = { ...item, id: newId('att'), createdAt: tx.now };
  await tx.run(sql`${insertInto('attention', row)} on conflict do nothing`);
}
