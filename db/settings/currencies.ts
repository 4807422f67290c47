import { type Currency, isoCurrency } from '../../core/money/currency.ts';
import { invalid } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';

/** An ISO currency or one of the merchant's points currencies, in any letter case. */
export async function getCurrency(
  db: Db,
  merchantId: string,
  code: string,
  field: string,
): Promise<Currency> {
  const currency =
    isoCurrency(code) ??
    (await db
      .of({ merchantId })
      .selectFrom('pointsCurrencies')
      .select(['code', 'digits'])
      .where((eb) => eb(eb.fn('upper', ['code']), '=', eb.fn('upper', [eb.val(code)])))
      .executeTakeFirst());
  if (currency) return currency;
  const message = `"${code}" is neither an ISO 4217 currency nor one of your points currencies.`;
  throw invalid('unknown_currency', message, field);
}

/** Returns the currency as it stands: one that exists keeps its spelling and its digits. */
export async function definePoints(
  db: Db,
  merchantId: string,
  points: Currency,
): Promise<Currency> {
  if (!isoCurrency(points.code)) {
    const row = { merchantId, ...points };
    await db
      .of(row)
      .insertInto('pointsCurrencies')
      .values(row)
      .onConflict((conflict) => conflict.doNothing())
      .execute();
  }
  return getCurrency(db, merchantId, points.code, 'currency');
}
