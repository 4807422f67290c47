/** Where else a line of credit that the merchant keeps is in use, across checkouts. */

import { sql } from 'kysely';
import type { Checkout } from '../../core/checkout/session.ts';
import type { Ref } from '../../core/ref.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { anyOf } from '../conditions.ts';
import { orderOwning } from '../orders/orders.ts';
import { json } from '../schema/columns.ts';

/**
 * The credits whose removal the merchant may not have heard of, in any checkout. One of these cannot
 * be attached, since the late notice would release the new attachment.
 */
export async function beingRemoved(db: Db, { merchantId, credits }: Checkout): Promise<string[]> {
  if (credits.length === 0) return [];
  const rows = await db
    .of({ merchantId })
    .selectFrom('events')
    .select('subjectId')
    .where('purpose', '=', 'storeCredit')
    .where('subjectId', '=', anyOf(credits.map(({ upstreamId }) => upstreamId)))
    .where((eb) => {
      const items = eb
        .selectFrom('attention')
        .select('attention.id')
        .whereRef('attention.subjectId', '=', 'events.id')
        .where('resolvedAt', 'is', null);
      return eb('state', '=', 'pending').or(eb.exists(items));
    })
    .execute();
  return rows.map(({ subjectId }) => subjectId);
}

/** The other open checkouts that have the credit, or are asking for it. */
export function othersWithCredit(db: Db, checkout: Ref, upstreamId: string): Promise<Ref[]> {
  const taken = ['requested', 'asking', 'attached'].map((state) => json([{ upstreamId, state }]));
  return db
    .of(checkout)
    .selectFrom('checkouts')
    .select(['merchantId', 'id'])
    .where('id', '<>', checkout.id)
    .where('state', '=', sql.lit('open'))
    .where(sql<boolean>`credits @> any(${taken}::jsonb[])`)
    .execute();
}

/** Only if nobody is working on it: waiting for its order's lock, with another's held, could deadlock. */
export async function markClosingIfFree(tx: Tx, checkout: Ref): Promise<void> {
  const free = await orderOwning(tx, 'checkouts', checkout)
    .forNoKeyUpdate()
    .skipLocked()
    .executeTakeFirst();
  if (free)
    await tx
      .of(checkout)
      .updateTable('checkouts')
      .set({ closing: true })
      .where('id', '=', checkout.id)
      .execute();
}
