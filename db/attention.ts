import type { Ref } from '../core/processes.ts';
import { notFound } from '../core/refusal.ts';
import type { Db } from './connection.ts';
import type { Tx } from './database.ts';
import { newId } from './ids.ts';
import { assign, identifies, insertInto, matching, type PageRequest, paged, sql } from './sql.ts';

export const ATTENTION_KINDS = [
  'outcomeUnknown',
  'outcomeContradicted',
  'workflowStopped',
  'reversalFailed',
  'refundFailed',
  'refundOverdue',
  'returnShortfall',
  'eventUndelivered',
  'billingFailed',
  'fundsUnused',
] as const;

/** Something that no workflow can put right, and a person has to look at. */
export interface AttentionItem extends Ref {
  kind: (typeof ATTENTION_KINDS)[number];
  /** The record or the workflow at fault. */
  subjectId: string;
  orderId: string | null;
  message: string;
  createdAt: Date;
  resolvedAt: Date | null;
  /** Null if it went away by itself. */
  settledBy: string | null;
  reason: string | null;
}

export async function openAttentionItem(
  tx: Tx,
  item: Pick<AttentionItem, 'merchantId' | 'kind' | 'subjectId' | 'orderId' | 'message'>,
): Promise<void> {
  const row = { ...item, id: newId('att'), createdAt: tx.now };
  await tx.run(sql`${insertInto('attention', row)} on conflict do nothing`);
}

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
