import type { AttentionItem } from '../../core/attention/attention-item.ts';
import type { Money } from '../../core/money/money.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { COUNT, type PageRequest, paged } from '../conditions.ts';
import { document } from '../schema/columns.ts';

/** Closes a subject's open items, because it has moved on. */
export async function resolveAttentionItems(tx: Tx, { merchantId, id }: Ref): Promise<void> {
  await tx.write(
    { table: 'attention' },
    tx
      .of({ merchantId })
      .updateTable('attention')
      .set({ resolvedAt: tx.now })
      .where('subjectId', '=', id)
      .where('resolvedAt', 'is', null),
  );
}

export async function resolveItemOf(
  tx: Tx,
  subject: Ref,
  kind: AttentionItem['kind'],
): Promise<void> {
  await tx
    .of(subject)
    .updateTable('attention')
    .set({ resolvedAt: tx.now })
    .where((eb) => eb.and({ subjectId: subject.id, kind }))
    .where('resolvedAt', 'is', null)
    .execute();
}

/** Closes the open items of one kind whose subjects are `<id>/<something>`. */
export async function resolveItemsUnder(
  tx: Tx,
  { merchantId, id }: Ref,
  kind: AttentionItem['kind'],
): Promise<void> {
  await tx
    .of({ merchantId })
    .updateTable('attention')
    .set({ resolvedAt: tx.now })
    .where('kind', '=', kind)
    .where('subjectId', '^@', `${id}/`)
    .where('resolvedAt', 'is', null)
    .execute();
}

export async function openKindsOf(db: Db, subject: Ref): Promise<AttentionItem['kind'][]> {
  const items = await db
    .of(subject)
    .selectFrom('attention')
    .select('kind')
    .where('subjectId', '=', subject.id)
    .where('resolvedAt', 'is', null)
    .execute();
  return items.map(({ kind }) => kind);
}

export async function listAttention(
  db: Db,
  { open, ...filter }: { merchantId: string; orderId?: string | undefined; open: boolean },
  page: PageRequest,
): Promise<AttentionItem[]> {
  const chosen = db
    .of(filter)
    .selectFrom('attention')
    .selectAll()
    .where((eb) => eb.and({ orderId: filter.orderId }))
    .where('resolvedAt', open ? 'is' : 'is not', null);
  return paged(chosen, page).execute();
}

export async function getAttention(db: Db, ref: Ref): Promise<AttentionItem> {
  const item = await db
    .of(ref)
    .selectFrom('attention')
    .selectAll()
    .where('id', '=', ref.id)
    .executeTakeFirst();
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
  const { numUpdatedRows } = await tx
    .of(ref)
    .updateTable('attention')
    .set({ resolvedAt: tx.now, settledBy, reason })
    .where('id', '=', ref.id)
    .where('settledBy', 'is', null)
    .executeTakeFirstOrThrow();
  return numUpdatedRows === 1n;
}

export function countOpenItems(db: Db): Promise<{ kind: AttentionItem['kind']; count: number }[]> {
  return db.acrossMerchants
    .selectFrom('attention')
    .select(['kind', COUNT.as('count')])
    .where('resolvedAt', 'is', null)
    .groupBy('kind')
    .execute();
}

/** Does nothing if its subject has an open item of that kind. */
export async function insertAttentionItem(
  tx: Tx,
  item: Omit<AttentionItem, 'resolvedAt' | 'settledBy' | 'reason'>,
): Promise<void> {
  await tx
    .of(item)
    .insertInto('attention')
    .values(item)
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}

/** Those that are open, and those that an operator has settled. */
export function standingItemsOfOrder(db: Db, order: Ref): Promise<AttentionItem[]> {
  return db
    .of(order)
    .selectFrom('attention')
    .selectAll()
    .where('orderId', '=', order.id)
    .where((eb) => eb('resolvedAt', 'is', null).or('settledBy', 'is not', null))
    .execute();
}

/** Closes one item, and leaves its subject's others open. */
export async function resolveAttentionItem(tx: Tx, item: Ref): Promise<void> {
  await tx
    .of(item)
    .updateTable('attention')
    .set({ resolvedAt: tx.now })
    .where('id', '=', item.id)
    .where('resolvedAt', 'is', null)
    .execute();
}

/** Keeps the amounts of an order's open `moneyOwed` item in a form that can be added up. */
export async function setOwed(tx: Tx, order: Ref, amounts: Money[]): Promise<void> {
  await tx
    .of(order)
    .updateTable('attention')
    .set({ owed: document(amounts) })
    .where((eb) => eb.and({ subjectId: order.id, kind: 'moneyOwed' }))
    .where('resolvedAt', 'is', null)
    .execute();
}
