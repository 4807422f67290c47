import type { Ref } from '../core/processes.ts';
import type { Db } from './connection.ts';
import type { Tx } from './database.ts';
import { newId } from './ids.ts';
import { insertInto, matching, type PageRequest, paged, sql } from './sql.ts';

export const ATTENTION_KINDS = [
  'outcomeUnknown',
  'reversalFailed',
  'refundFailed',
  'refundOverdue',
  'returnShortfall',
  'eventUndelivered',
] as const;

/** Something that no workflow can put right, and a person has to look at. */
export interface AttentionItem extends Ref {
  kind: (typeof ATTENTION_KINDS)[number];
  /** The operation, refund part or event at fault. */
  subjectId: string;
  orderId: string | null;
  message: string;
  createdAt: Date;
}

export async function raise(tx: Tx, item: Omit<AttentionItem, 'id' | 'createdAt'>): Promise<void> {
  const row = { ...item, id: newId('att'), createdAt: tx.now };
  await tx.run(sql`${insertInto('attention', row)} on conflict do nothing`);
}

/** Takes a subject off the list, because it has moved on. */
export async function resolve(tx: Tx, { merchantId, id }: Ref): Promise<void> {
  await tx.run(sql`
    update attention set resolved_at = ${tx.now}
    where ${matching({ merchantId, subjectId: id })} and resolved_at is null`);
}

export async function listAttention(
  db: Db,
  filter: { merchantId: string; orderId?: string | undefined },
  page: PageRequest,
): Promise<AttentionItem[]> {
  return db.rows<AttentionItem>(
    sql`select * from attention where ${matching(filter)} and resolved_at is null ${paged(page)}`,
  );
}
