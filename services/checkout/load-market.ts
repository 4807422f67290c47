import { type Market, marketOf } from '../../core/checkout/local-pricing.ts';
import { invalid } from '../../core/refusal.ts';
import { findPricing } from '../../db/checkout/pricing.ts';
import type { Db } from '../../db/client/connection.ts';

/** `fields` names the country and the currency in the request. */
export async function loadMarket(
  db: Db,
  merchantId: string,
  country: string,
  currencyCode: string,
  fields: [string, string],
): Promise<Market> {
  const pricing = await findPricing(db, { merchantId });
  if (pricing) return marketOf(pricing.rules, country, currencyCode, fields);
  const [field] = fields;
  throw invalid('pricing_not_set', `${field} asks for local prices. PUT /v1/pricing first.`, field);
}
