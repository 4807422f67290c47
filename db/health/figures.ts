/** Figures across all merchants, for the metrics. Each query reads only what is open, by an index. */

import { type RawBuilder, sql } from 'kysely';
import type { Money } from '../../core/money/money.ts';
import type { Db } from '../client/connection.ts';
import { COUNT } from '../conditions.ts';
import { type CurrencyColumns, moneyOf } from '../schema/columns.ts';

/** What `stage_of` in `0016_health.sql` can answer for an open payment. */
export const PAYMENT_STAGES = [
  'validating',
  'processing',
  'requiresAction',
  'authorized',
  'capturing',
  'stopping',
] as const;

export interface Stage {
  stage: (typeof PAYMENT_STAGES)[number];
  /** The earliest time at which one of its payments last changed. Null if it has none. */
  since: Date | null;
}

export async function oldestOpenPayments(db: Db): Promise<Stage[]> {
  const { rows } = await sql<Stage>`
    select stage, (
      select min(coalesce(changed_at, created_at)) from payments
      where state in ('validating', 'processing', 'requiresAction', 'authorized')
        and stage_of(state, stopping, captures) = stage) as since
    from unnest(${PAYMENT_STAGES}::text[]) as stage`.execute(db.acrossMerchants);
  return rows;
}

export function outboxBacklog(db: Db): Promise<{ size: number; since: Date | null }> {
  return db.acrossMerchants
    .selectFrom('outbox')
    .select([COUNT.as('size'), sql<Date | null>`min(created_at)`.as('since')])
    .executeTakeFirstOrThrow();
}

export interface Sum {
  reason: string;
  amount: Money;
}

async function sums(db: Db, query: RawBuilder<unknown>): Promise<Sum[]> {
  const { rows } = await sql<CurrencyColumns & { reason: string; amount: string }>`
    select * from (${query}) sums (reason, currency, digits, amount)
    order by reason, currency`.execute(db.acrossMerchants);
  return rows.map((row) => ({ reason: row.reason, amount: moneyOf(row, row.amount) }));
}

/** Authorized or held for a payment and not yet captured, and held on an account for a payout. */
export function moneyHeld(db: Db): Promise<Sum[]> {
  return sums(
    db,
    sql`
      select 'payment', currency, digits, sum(amount - captured) from tenders
      where state = 'authorized' and payment_id is not null group by 2, 3
      union all
      select 'payout', currency, digits, sum(amount) from payouts
      where state in ('validating', 'processing') and held group by 2, 3`,
  );
}

/** Refunds that are on their way, and what orders owe that nothing is paying. */
export function moneyOwed(db: Db): Promise<Sum[]> {
  return sums(
    db,
    sql`
      select 'refund', currency, digits, sum(amount) from refund_parts
      where state = 'pending' and not awaits_approval group by 2, 3
      union all
      select 'order', debt.currency, debt.digits, sum(debt."minorUnits")
      from attention,
        jsonb_to_recordset(owed) debt (currency text, digits smallint, "minorUnits" numeric)
      where resolved_at is null and kind = 'moneyOwed' group by 2, 3`,
  );
}
