import type { AccountType } from '../../core/accounts/account.ts';
import type { Money } from '../../core/money/money.ts';
import type { Db } from '../client/connection.ts';
import { type CurrencyColumns, moneyOf, type Sql, sql } from '../sql.ts';

export interface Tally {
  label: string;
  count: number;
}

/** Of one currency, since amounts in two cannot be added or compared. */
export interface Total extends Tally {
  amount: Money;
}

export interface Statistics {
  paidByDay: Tally[];
  declinedByDay: Tally[];
  appeasedByDay: Tally[];
  paid: Total[];
  declinedByReason: Tally[];
  appeasedByReason: Total[];
  appeasedByAgent: Total[];
  liability: (Total & { label: AccountType })[];
}

const dayOf = (column: Sql): Sql => sql`to_char(${column} at time zone 'UTC', 'YYYY-MM-DD')`;

export async function statisticsOf(db: Db, merchantId: string, since: Date): Promise<Statistics> {
  const tally = (label: Sql, from: Sql): Promise<Tally[]> =>
    db.rows(
      sql`select ${label} as label, count(*)::int as count ${from} group by 1 order by 2 desc`,
    );
  async function total<Label extends string>(
    label: Sql,
    id: Sql,
    amount: Sql,
    from: Sql,
  ): Promise<(Total & { label: Label })[]> {
    const rows = await db.rows<
      CurrencyColumns & { label: Label; count: number; amount: string }
    >(sql`
      select ${label} as label, count(distinct ${id})::int as count, sum(${amount}) as amount, currency, digits
      ${from} group by 1, 4, 5 order by 4, 3 desc`);
    return rows.map((row) => ({
      label: row.label,
      count: row.count,
      amount: moneyOf(row, row.amount),
    }));
  }
  const payments = (state: string): Sql =>
    sql`from payments where merchant_id = ${merchantId} and created_at >= ${since} and state = ${state}`;
  const given = sql`a.merchant_id = ${merchantId} and a.submitted_at >= ${since} and a.deleted_at is null and a.state not in ('CANCELED', 'PENDING_APPROVAL')`;
  const lines = sql`from appeasements a join appeasement_lines l on (l.merchant_id, l.appeasement_id) = (a.merchant_id, a.id)
    where ${given} and l.state <> 'CANCELED' and l.refund_type <> 'coupon'`;
  const taken = sql`from tenders where merchant_id = ${merchantId} and captured > 0 and (order_id, payment_id) in (select order_id, id ${payments('captured')})`;
  return {
    paidByDay: await tally(dayOf(sql`created_at`), payments('captured')),
    declinedByDay: await tally(dayOf(sql`created_at`), payments('failed')),
    appeasedByDay: await tally(dayOf(sql`submitted_at`), sql`from appeasements a where ${given}`),
    paid: await total(sql`type`, sql`payment_id`, sql`captured`, taken),
    declinedByReason: await tally(sql`failure ->> 'code'`, payments('failed')),
    appeasedByReason: await total(sql`coalesce(reason_id, 'none')`, sql`a.id`, sql`amount`, lines),
    appeasedByAgent: await total(sql`coalesce(agent_id, 'API')`, sql`a.id`, sql`amount`, lines),
    liability: await total<AccountType>(
      sql`type`,
      sql`id`,
      sql`balance`,
      sql`from accounts where merchant_id = ${merchantId} and balance > 0`,
    ),
  };
}
