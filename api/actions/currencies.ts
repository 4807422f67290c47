import { z } from 'zod';
import { type Currency, isPoints } from '../../core/currency.ts';
import type { Rate } from '../../core/rates.ts';
import { conflict, invalid } from '../../core/refusal.ts';
import type { Db } from '../../db/connection.ts';
import { definePoints, getCurrency } from '../../db/currencies.ts';
import { saveRate } from '../../db/rates.ts';
import { Factor } from '../http/schemas.ts';

export const RateRequest = z.strictObject({
  rate: Factor.meta({ description: 'Target = source × rate.' }),
});

export async function putPoints(db: Db, merchantId: string, points: Currency): Promise<Currency> {
  const currency = await definePoints(db, merchantId, points);
  if (!isPoints(currency))
    throw invalid('invalid_request', `${points.code} is an ISO 4217 code.`, 'code');
  if (currency.digits === points.digits) return currency;
  const message = `${currency.code} has ${currency.digits} digits, and amounts may depend on that.`;
  throw conflict('currency_exists', message, { field: 'digits' });
}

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
