import type { Currency } from '../../core/money/currency.ts';
import type { Rate } from '../../core/money/rates.ts';
import { conflict } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import { json } from '../schema/columns.ts';

export async function saveRate(db: Db, merchantId: string, rate: Rate): Promise<void> {
  const columns = { rate: json(rate) };
  await db
    .of({ merchantId })
    .insertInto('exchangeRates')
    .values({ merchantId, source: rate.source.code, target: rate.target.code, ...columns })
    .onConflict((conflict) =>
      conflict.columns(['merchantId', 'source', 'target']).doUpdateSet(columns),
    )
    .execute();
}

export async function listRates(
  db: Db,
  filter: { merchantId: string; source?: string; target?: string },
): Promise<Rate[]> {
  const rows = await db
    .of(filter)
    .selectFrom('exchangeRates')
    .select('rate')
    .where((eb) => eb.and({ source: filter.source, target: filter.target }))
    .orderBy('source')
    .orderBy('target')
    .execute();
  return rows.map(({ rate }) => rate);
}

/** Each direction has a rate of its own: points may be worth less than they cost. */
export async function getRate(
  db: Db,
  merchantId: string,
  { code: source }: Currency,
  { code: target }: Currency,
  field: string,
): Promise<Rate> {
  const [rate] = await listRates(db, { merchantId, source, target });
  if (rate) return rate;
  throw conflict('no_exchange_rate', `There is no rate from ${source} to ${target}.`, { field });
}

export async function deleteRate(
  db: Db,
  merchantId: string,
  source: Currency,
  target: Currency,
): Promise<void> {
  await db
    .of({ merchantId })
    .deleteFrom('exchangeRates')
    .where('source', '=', source.code)
    .where('target', '=', target.code)
    .execute();
}
