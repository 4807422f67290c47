import { type Expression, sql } from 'kysely';
import type { Ref } from '../../core/ref.ts';
import type { Db } from '../client/connection.ts';

/** Payments that still hold money for a closed or canceled order, apart from the netted pay type and deferred billing. */
export function findUnused(
  db: Db,
  { merchantId, payType }: { merchantId?: string; payType?: string | undefined },
  limit: number,
): Promise<Ref[]> {
  const holds = (type: unknown): Expression<boolean> => sql`exists (
    select from tenders t
    where (t.merchant_id, t.order_id, t.payment_id) = (p.merchant_id, p.order_id, p.id)
      and t.amount > t.captured and t.state in ('authorized', 'captured', 'released')
      and t.pay_type = ${type})`;
  return db.acrossMerchants
    .selectFrom('payments as p')
    .innerJoin('orders as o', (join) =>
      join.onRef('o.merchantId', '=', 'p.merchantId').onRef('o.id', '=', 'p.orderId'),
    )
    .innerJoin('merchants as m', 'm.id', 'p.merchantId')
    .select(['p.merchantId', 'p.id'])
    .where(sql<boolean>`(p.state = 'authorized' and not p.stopping or p.reversal = 'skipped')`)
    .where(sql<boolean>`(o.state = 'canceled'
      or o.state = 'closed' and (p.state <> 'authorized' or not p.options ? 'captureAt'))`)
    .where((eb) => eb.not(holds(sql`m.settings ->> 'nettingPayType'`)))
    .where((eb) => eb.and({ 'p.merchantId': merchantId }))
    .$if(payType !== undefined, (payments) => payments.where(holds(payType)))
    .orderBy('p.merchantId')
    .orderBy('p.orderId')
    .limit(limit)
    .execute();
}
