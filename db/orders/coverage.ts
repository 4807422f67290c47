import type { Ref } from '../../core/ref.ts';
import type { Db } from '../client/connection.ts';
import { identifies, sql } from '../sql.ts';

/** Whether authorized and captured tenders cover the order: `core/due.ts`, as far as it gives zero. */
const IS_COVERED = sql`(
  select case
    when o.secondary is not null then other >= o.money_only and (own >= o.total
      or other > o.money_only and (o.total - own) * o.minor_rate - (other - o.money_only) < 0.5)
    when o.rate is not null then own >= o.money_only and o.total - own - other / o.minor_rate < 0.5
    else own >= o.total end
  from (
    select coalesce(sum(paid) filter (where t.currency = o.currency), 0) as own,
      coalesce(sum(paid) filter (where t.currency <> o.currency), 0) as other
    from tenders t left join payments p on (p.merchant_id, p.id) = (t.merchant_id, t.payment_id),
      lateral (select case t.state when 'authorized' then t.amount else t.captured end as paid) x
    where (t.merchant_id, t.order_id) = (o.merchant_id, o.id) and p.state is distinct from 'failed'
  ) sums)`;

/**
 * An order's state in the words of Oracle Commerce, for the table `orders` as `o`. It is SQL, so that
 * what a search finds and what an answer shows are the same.
 */
export const VENDOR_ORDER_STATE = sql`case o.state
  when 'draft' then 'INCOMPLETE'
  when 'quoted' then 'QUOTED'
  when 'amending' then 'BEING_AMENDED'
  when 'fulfilled' then 'FULFILLED'
  when 'closed' then 'NO_PENDING_ACTION'
  when 'canceled' then 'REMOVED'
  else case when ${IS_COVERED} then 'SUBMITTED' else 'PENDING_PAYMENT' end
end`;

export async function vendorStateOf(db: Db, order: Ref): Promise<string> {
  const row = await db.one<{ state: string }>(
    sql`select ${VENDOR_ORDER_STATE} as state from orders o where ${identifies(order)}`,
  );
  return row.state;
}
