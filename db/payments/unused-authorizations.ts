import type { Ref } from '../../core/ref.ts';
import type { Db } from '../client/connection.ts';
import { empty, sql } from '../sql.ts';

/** Payments that still hold money for a closed or canceled order, apart from the netted pay type and deferred billing. */
export async function findUnused(
  db: Db,
  { merchantId, payType }: { merchantId?: string; payType?: string | undefined },
  limit: number,
): Promise<Ref[]> {
  const holding = sql`select from tenders t
    where (t.merchant_id, t.order_id, t.payment_id) = (p.merchant_id, p.order_id, p.id)
      and t.amount > t.captured and t.state in ('authorized', 'captured', 'released')`;
  return db.rows(sql`
    select p.merchant_id, p.id from payments p
    join orders o on (o.merchant_id, o.id) = (p.merchant_id, p.order_id)
    join merchants m on m.id = p.merchant_id
    where (p.state = 'authorized' and not p.stopping or p.reversal = 'skipped')
      and (o.state = 'canceled'
        or o.state = 'closed' and (p.state <> 'authorized' or not p.options ? 'captureAt'))
      and not exists (${holding} and t.pay_type = m.settings ->> 'nettingPayType')
      ${merchantId ? sql`and p.merchant_id = ${merchantId}` : empty}
      ${payType ? sql`and exists (${holding} and t.pay_type = ${payType})` : empty}
    order by p.merchant_id, p.order_id limit ${limit}`);
}
