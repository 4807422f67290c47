/** Credit that the merchant keeps, as it goes on and comes off a checkout. */
import type { Checkout, Credit } from '../core/checkout/session.ts';
import type { Money } from '../core/money.ts';
import { type Ref, wake } from '../core/processes.ts';
import { sourceInState } from '../core/source.ts';
import type { Db } from './connection.ts';
import type { Tx } from './database.ts';
import { publishEvent } from './events.ts';
import { newId } from './ids.ts';
import { lockById } from './locks.ts';
import { lockSource, saveSource } from './sources.ts';
import { identifies, json, sql } from './sql.ts';

export async function attachCredit(
  tx: Tx,
  { merchantId }: Checkout,
  credit: Credit,
  amount: Money,
): Promise<Credit> {
  const id = newId('src');
  await saveSource(tx, {
    merchantId,
    id,
    type: 'customerCredit',
    state: 'chargeable',
    reusable: false,
    customerId: null,
    amount,
    details: {},
    upstreamId: credit.upstreamId,
    sealedToken: null,
    processorId: null,
    actionUrl: null,
    returnUrl: null,
    paymentId: null,
    expiresAt: null,
    createdAt: tx.now,
  });
  return { ...credit, state: 'attached', amount, sourceId: id };
}

/** The merchant is told like any other event: on a schedule, logged, and listed if it never hears. */
export async function removeCredit(
  tx: Tx,
  { merchantId, orderId }: Checkout,
  credit: Credit,
): Promise<Credit> {
  const { upstreamId, sourceId } = credit;
  const source = sourceId === null ? undefined : await lockSource(tx, { merchantId, id: sourceId });
  if (source?.state === 'chargeable') await saveSource(tx, sourceInState(source, 'cancelled'));
  await publishEvent(tx, {
    merchantId,
    purpose: 'storeCredit',
    type: 'store_credit.removed',
    orderId,
    subjectId: upstreamId,
    data: () => ({ upstreamId }),
  });
  return { ...credit, state: 'offered', amount: null, sourceId: null };
}

/**
 * The credits whose removal the merchant may not have heard of, in any checkout. One of these cannot
 * be attached, since the late notice would release the new attachment.
 */
export async function beingRemoved(db: Db, { merchantId, credits }: Checkout): Promise<string[]> {
  if (credits.length === 0) return [];
  const rows = await db.rows<{ subjectId: string }>(sql`
    select subject_id from events e
    where merchant_id = ${merchantId} and purpose = 'storeCredit'
      and subject_id = any(${credits.map(({ upstreamId }) => upstreamId)})
      and (state = 'pending' or exists (
        select from attention a
        where (a.merchant_id, a.subject_id) = (e.merchant_id, e.id) and a.resolved_at is null))`);
  return rows.map(({ subjectId }) => subjectId);
}

/**
 * A line of credit is on one checkout at a time. A shopper who went back to the cart has left it on an
 * earlier one, which is now ended. False until that has let go of it.
 */
export async function claimCredit(
  tx: Tx,
  checkout: Checkout,
  { upstreamId }: Credit,
): Promise<boolean> {
  const { merchantId, id } = checkout;
  await lockById(tx, `credit ${merchantId} ${upstreamId}`);
  const taken = ['requested', 'asking', 'attached'].map((state) => json([{ upstreamId, state }]));
  const others = await tx.rows<Ref>(sql`
    select merchant_id, id from checkouts
    where merchant_id = ${merchantId} and id <> ${id} and state = 'open' and credits @> any(${taken}::jsonb[])`);
  // Only if nobody is working on it: waiting for its order's lock, with ours held, could deadlock.
  for (const other of others) {
    const free = await tx.run(sql`
      select from orders where merchant_id = ${merchantId}
        and id = (select order_id from checkouts where ${identifies(other)}) for no key update skip locked`);
    if (free) await tx.run(sql`update checkouts set closing = true where ${identifies(other)}`);
    await tx.enqueue(wake('checkout', other, 'credit wanted elsewhere'));
  }
  return others.length === 0 && !(await beingRemoved(tx, checkout)).includes(upstreamId);
}
