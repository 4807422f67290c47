import type { Currency } from '../../core/money/currency.ts';
import type { Rate } from '../../core/money/rates.ts';
import { conflict } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import { json, matching, sql, upsert } from '../sql.ts';

export async function saveRate(db: Db, merchantId: string, rate: Rate): Promise<void> {
  const key = { merchantId, source: rate.source.code, target: rate.target.code };
  await db.run(upsert('exchange_rates', key, { rate: json(rate) }));
}

export async function listRates(
  db: Db,
  filter: { merchantId: string; source?: string; target?: string },
): Promise<Rate[]> {
  const rows = await db.rows<{ rate: Rate }>(
    sql`select rate from exchange_rates where ${matching(filter)} order by source, target`,
  );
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
  const key = { merchantId, source: source.code, target: target.code };
  await db.run(sql`delete from exchange_rates where ${matching(key)}`);
}
