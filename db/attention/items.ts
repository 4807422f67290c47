import type { AttentionItem } from '../../core/attention/attention-item.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { assign, identifies, matching, type PageRequest, paged, sql } from '../sql.ts';

/** Takes a subject off the list, because it has moved on. */
export async function resolveAttentionItems(tx: Tx, { merchantId, id }: Ref): Promise<void> {
  await tx.run(sql`
    update attention set resolved_at = ${tx.now}
    where ${matching({ merchantId, subjectId: id })} and resolved_at is null`);
}

export async function listAttention(
  db: Db,
  { open, ...filter }: { merchantId: string; orderId?: string | undefined; open: boolean },
  page: PageRequest,
): Promise<AttentionItem[]> {
  return db.rows(
    sql`select * from attention where ${matching(filter)} and (resolved_at is null) = ${open} ${paged(page)}`,
  );
}

export async function getAttention(db: Db, ref: Ref): Promise<AttentionItem> {
  const item = await db.maybe<AttentionItem>(sql`select * from attention where ${identifies(ref)}`);
  if (!item) throw notFound('attention item', ref.id);
  return item;
}

/** False if someone else has settled it first. */
export async function markSettled(
  tx: Tx,
  ref: Ref,
  settledBy: string,
  reason: string,
): Promise<boolean> {
  const columns = assign({ resolvedAt: tx.now, settledBy, reason });
  return (
    (await tx.run(
      sql`update attention set ${columns} where ${identifies(ref)} and settled_by is null`,
    )) === 1
  );
}

export function countOpenItems(db: Db): Promise<{ kind: AttentionItem['kind']; count: number }[]> {
  return db.rows(
    sql`select kind, count(*)::int as count from attention where resolved_at is null group by 1`,
  );
}
