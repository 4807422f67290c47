import { isPoints } from '../../core/money/currency.ts';
import type { Rate } from '../../core/money/rates.ts';
import { invalid } from '../../core/refusal.ts';
import type { Db } from '../../db/client/connection.ts';
import { getCurrency } from '../../db/settings/currencies.ts';
import { saveRate } from '../../db/settings/rates.ts';

/** Orders that have a rate keep it. */
export async function putRate(
  db: Db,
  merchantId: string,
  given: { source: string; target: string; value: string },
): Promise<Rate> {
  const source = await getCurrency(db, merchantId, given.source, 'sourceCurrency');
  const target = await getCurrency(db, merchantId, given.target, 'targetCurrency');
  if (isPoints(source) === isPoints(target))
    throw invalid('currency_mismatch', 'A rate is between points and money.', 'targetCurrency');
  const rate = { source, target, value: given.value };
  await saveRate(db, merchantId, rate);
  return rate;
}
