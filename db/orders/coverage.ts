import { sql } from 'kysely';
import type { OrderState } from '../../core/orders/order.ts';
import { rowsOf } from '../conditions.ts';
import type { Field } from '../search.ts';

/**
 * `isCovered` in `core/orders/due.ts`, for a search, which cannot ask the core about each row of `orders`.
 * A property test holds the two together.
 */
export const IS_COVERED = sql<boolean>`(
  select case
    when orders.secondary is not null then other >= orders.money_only and (own >= orders.total
      or other > orders.money_only
        and (orders.total - own) * orders.minor_rate - (other - orders.money_only) < 0.5)
    when orders.rate is not null
      then own >= orders.money_only and orders.total - own - other / orders.minor_rate < 0.5
    else own >= orders.total end
  from (
    select coalesce(sum(paid) filter (where t.currency = orders.currency), 0) as own,
      coalesce(sum(paid) filter (where t.currency <> orders.currency), 0) as other
    from ${rowsOf('tenders')} t left join ${rowsOf('payments')} p on p.id = t.payment_id,
      lateral (select case t.state when 'authorized' then t.amount else t.captured end as paid) x
    where t.order_id = orders.id and p.state is distinct from 'failed'
  ) sums) is true`;

/** `unpaid` is a submitted order that is not covered. */
export type StateNames = Record<OrderState | 'unpaid', string>;

/** The state of each row of `orders`, in an API's own words. */
export function orderStateField({ submitted, unpaid, ...others }: StateNames): Field {
  const plain = Object.entries(others).map(([state, name]) => sql`when ${state} then ${name}`);
  const value = sql`case orders.state ${sql.join(plain, sql` `)}
    else case when ${IS_COVERED} then ${submitted} else ${unpaid} end end`;
  return { type: 'state', value };
}
