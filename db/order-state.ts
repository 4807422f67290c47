import type { Ref } from '../core/processes.ts';
import type { Db } from './connection.ts';
import { identifies, sql } from './sql.ts';

/**
 * An order's state in the words of Oracle Commerce, for the table `orders` as `o`. It is SQL, so that
 * what a search finds and what an answer shows are the same.
 */
export const VENDOR_ORDER_STATE = sql`case o.state
  when 'draft' then 'INCOMPLETE'
  when 'fulfilled' then 'FULFILLED'
  when 'closed' then 'NO_PENDING_ACTION'
  when 'canceled' then 'REMOVED'
  else case when o.total <= (
    select coalesce(sum(case t.state when 'authorized' then t.amount else t.captured end), 0)
    from tenders t left join payments p on (p.merchant_id, p.id) = (t.merchant_id, t.payment_id)
    where (t.merchant_id, t.order_id, t.currency) = (o.merchant_id, o.id, o.currency)
      and p.state is distinct from 'failed'
  ) then 'SUBMITTED' else 'PENDING_PAYMENT' end
end`;

export async function vendorStateOf(db: Db, order: Ref): Promise<string> {
  const row = await db.one<{ state: string }>(
    sql`select ${VENDOR_ORDER_STATE} as state from orders o where ${identifies(order)}`,
  );
  return row.state;
}
