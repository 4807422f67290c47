import { type Expression, sql } from 'kysely';
import type { AccountType } from '../../core/accounts/account.ts';
import type { Money } from '../../core/money/money.ts';
import type { Db } from '../client/connection.ts';
import { COUNT, subquery } from '../conditions.ts';
import { type CurrencyColumns, moneyOf } from '../schema/columns.ts';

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

type Sql = Expression<unknown>;

const dayOf = (column: Sql): Sql => sql`to_char(${column} at time zone 'UTC', 'YYYY-MM-DD')`;

export async function statisticsOf(db: Db, merchantId: string, since: Date): Promise<Statistics> {
  const tables = db.of({ merchantId });
  const tally = (label: Sql, rows: Sql): Promise<Tally[]> =>
    tables
      .selectFrom(sql`${rows}`.as('counted'))
      .select([sql<string>`${label}`.as('label'), COUNT.as('count')])
      .groupBy('label')
      .orderBy('count', 'desc')
      .execute();
  async function total<Label extends string>(
    label: Sql,
    rows: Expression<CurrencyColumns & { id: string | null; amount: string }>,
  ): Promise<(Total & { label: Label })[]> {
    const totals = await sql<CurrencyColumns & { label: Label; count: number; amount: string }>`
      select ${label} as label, count(distinct id)::int as count, sum(amount) as amount, currency, digits
      from ${rows} counted group by 1, 4, 5 order by 4, 3 desc`.execute(tables);
    return totals.rows.map((row) => ({
      label: row.label,
      count: row.count,
      amount: moneyOf(row, row.amount),
    }));
  }
  const payments = subquery.selectFrom('payments').where('createdAt', '>=', since);
  const [paid, declined] = [
    payments.where('state', '=', 'captured'),
    payments.where('state', '=', 'failed').selectAll(),
  ];
  const taken = subquery
    .selectFrom('tenders')
    .select(['type', 'paymentId as id', 'captured as amount', 'currency', 'digits'])
    .where('captured', '>', '0')
    .where((eb) =>
      eb(
        eb.refTuple('orderId', 'paymentId'),
        'in',
        paid.select(['orderId', 'id']).$asTuple('orderId', 'id'),
      ),
    );
  const given = subquery
    .selectFrom('appeasements as a')
    .where('submittedAt', '>=', since)
    .where('deletedAt', 'is', null)
    .where('a.state', 'not in', ['CANCELED', 'PENDING_APPROVAL']);
  const lines = given
    .innerJoin('appeasementLines as l', 'l.appeasementId', 'a.id')
    .select(['a.id', 'reasonId', 'agentId', 'amount', 'currency', 'digits'])
    .where('l.state', '<>', 'CANCELED')
    .where('refundType', '<>', 'coupon');
  const funded = subquery
    .selectFrom('accounts')
    .select(['id', 'type', 'balance as amount', 'currency', 'digits'])
    .where('balance', '>', '0');
  return {
    paidByDay: await tally(dayOf(sql`created_at`), paid.selectAll()),
    declinedByDay: await tally(dayOf(sql`created_at`), declined),
    appeasedByDay: await tally(dayOf(sql`submitted_at`), given.selectAll()),
    paid: await total(sql`type`, taken),
    declinedByReason: await tally(sql`failure ->> 'code'`, declined),
    appeasedByReason: await total(sql`coalesce(reason_id, 'none')`, lines),
    appeasedByAgent: await total(sql`coalesce(agent_id, 'API')`, lines),
    liability: await total<AccountType>(sql`type`, funded),
  };
}
