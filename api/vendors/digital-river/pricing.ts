/** What a shop's pages may ask, under a key that anyone can read there. */

import { z } from 'zod';
import { currenciesIn, type Market, marketOf } from '../../../core/checkout/local-pricing.ts';
import { jsonNumber } from '../../../core/json.ts';
import { Money } from '../../../core/money/money.ts';
import { formatPrice } from '../../../core/money/price-format.ts';
import { Refusal, unauthenticated } from '../../../core/refusal.ts';
import { findPricing, type StoredPricing } from '../../../db/checkout/pricing.ts';
import { bearerToken } from '../../http/access.ts';
import { type Access, ok, type Principal, type Route, route } from '../../http/route.ts';
import { Amount, CountryCode, MoneyCode, NumberResponse } from '../../http/schemas.ts';
import { PriceFormat } from '../../native/pricing.ts';

const publicKey: Access<Principal & StoredPricing> = {
  scheme: 'publicKey',
  description: 'Needs the public key, from PUT /v1/pricing.',
  isPublic: true,
  async authenticate(headers, { database }) {
    const pricing = await findPricing(database, { publicKey: bearerToken(headers) });
    if (!pricing) throw unauthenticated('The public key is unknown.');
    return { ...pricing, actor: 'public' };
  },
};

const PriceId = z.union([z.string().max(255), z.int()]);

const Converted = z.object({
  id: PriceId,
  calculatedPrice: NumberResponse.optional(),
  convertedPrice: z.string().optional().meta({ description: 'The same, as text.' }),
  formattedPrice: z.string().optional(),
  error: z.string().optional(),
});

function priced(
  market: Market,
  text: string,
  field: string,
  lenient: boolean,
): Omit<z.infer<typeof Converted>, 'id'> {
  try {
    const price = market.convert(Money.parse(text, market.from, field));
    return {
      calculatedPrice: jsonNumber(price),
      convertedPrice: price.toString(),
      formattedPrice: formatPrice(price, market.format),
    };
  } catch (error) {
    if (lenient && error instanceof Refusal) return { error: `"${text}": ${error.message}` };
    throw error;
  }
}

export const digitalRiverPricingRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/dynamic-pricing/country-currency',
    name: 'getCountryCurrency',
    summary: 'The base country and currency, and the currencies of each country',
    access: publicKey,
    response: z.object({
      baseCountry: z.string(),
      baseCurrency: z.string(),
      countries: z.array(
        z.object({
          countryCode: z.string(),
          currencyCode: z.string(),
          currencyCodes: z.array(z.string()),
          fixedPrices: z.boolean(),
        }),
      ),
    }),
    handle: async ({ caller: { rules } }) =>
      ok({
        baseCountry: rules.baseCountry,
        baseCurrency: rules.baseCurrency,
        countries: Object.entries(rules.countries).map(([countryCode, country]) => ({
          countryCode,
          currencyCode: country.currency,
          currencyCodes: currenciesIn(rules, country),
          fixedPrices: country.fixedPrices,
        })),
      }),
  }),
  route({
    method: 'POST',
    path: '/dynamic-pricing/conversions',
    name: 'convertPrices',
    summary: 'What base prices come to in a country and a currency',
    access: publicKey,
    query: z.object({
      lenient: z
        .stringbool()
        .default(false)
        .meta({ description: 'Report a bad price in its place, and convert the others.' }),
    }),
    body: z.object({
      countryCode: CountryCode,
      currencyCode: MoneyCode.optional(),
      prices: z.array(z.object({ id: PriceId, price: Amount })).max(1000),
    }),
    response: z.object({
      countryCode: z.string(),
      currencyCode: z.string(),
      operatedByDr: z.boolean(),
      taxInclusive: z.boolean(),
      pricingFormat: PriceFormat,
      prices: z.array(Converted),
    }),
    async handle({ caller: { rules }, body, query }) {
      const market = marketOf(rules, body.countryCode, body.currencyCode, [
        'countryCode',
        'currencyCode',
      ]);
      return ok({
        countryCode: market.country,
        currencyCode: market.currency.code,
        // The vendor's word for a country in which the checkout can be used.
        operatedByDr: true,
        taxInclusive: market.includesTax,
        pricingFormat: market.format,
        prices: body.prices.map(({ id, price }, index) => ({
          id,
          ...priced(market, price, `prices[${index}].price`, query.lenient),
        })),
      });
    },
  }),
];
