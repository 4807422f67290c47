import { type Currency, isPoints } from '../../core/money/currency.ts';
import { conflict, invalid } from '../../core/refusal.ts';
import type { Db } from '../../db/client/connection.ts';
import { definePoints } from '../../db/settings/currencies.ts';

/** Defines a points currency. Its digits never change, since stored amounts depend on them. */
export async function putPoints(db: Db, merchantId: string, points: Currency): Promise<Currency> {
  const currency = await definePoints(db, merchantId, points);
  if (!isPoints(currency))
    throw invalid('invalid_request', `${points.code} is an ISO 4217 code.`, 'code');
  if (currency.digits === points.digits) return currency;
  const message = `${currency.code} has ${currency.digits} digits, and amounts may depend on that.`;
  throw conflict('currency_exists', message, { field: 'digits' });
}
