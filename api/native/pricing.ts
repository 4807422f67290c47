import { z } from 'zod';
import type { Pricing } from '../../core/checkout/local-pricing.ts';
import { NUMBER_FORMATS } from '../../core/money/price-format.ts';
import { notFound } from '../../core/refusal.ts';
import { findPricing } from '../../db/checkout/pricing.ts';
import type { Db } from '../../db/client/connection.ts';
import { putPricing } from '../../services/checkout/put-pricing.ts';
import { keyWith } from '../http/access.ts';
import { ok, type Route, route } from '../http/route.ts';
import { Amount, CountryCode, Factor, MoneyCode, Whole } from '../http/schemas.ts';

export const PriceFormat = z
  .strictObject({
    currencyNumberFormat: z.enum(NUMBER_FORMATS),
    symbol: z.string().min(1).max(10),
    decimalPlaces: Whole(0, 4),
    currencySymbolBeforePrice: z.boolean(),
    useCurrencySymbolSpace: z.boolean(),
  })
  .meta({ id: 'PriceFormat' });

const PricedCurrency = z.strictObject({
  factor: Factor.meta({ description: 'Units of this currency for one of the base currency.' }),
  rounding: z
    .strictObject({
      step: Amount,
      ending: Amount.default('0'),
      direction: z.enum(['nearest', 'up', 'down']).default('nearest'),
    })
    .nullable()
    .default(null),
  format: PriceFormat.partial()
    .default({})
    .meta({ description: "Else as the shopper's country writes it." }),
});

const PricedCountry = z.strictObject({
  currency: MoneyCode,
  singleCurrency: z.boolean().default(false),
  fixedPrices: z.boolean().default(false),
  factor: Factor.default('1'),
  includedTaxRate: Amount.refine(
    (rate) => /^0(\.\d{1,6})?$/.test(rate),
    'must be a fraction such as "0.2"',
  ).default('0'),
});

const PricingRequest = z.strictObject({
  baseCountry: CountryCode,
  baseCurrency: MoneyCode,
  currencies: z.record(MoneyCode, PricedCurrency).default({}),
  countries: z.record(CountryCode, PricedCountry).default({}),
});

const PricingResponse = PricingRequest.extend({ publicKey: z.string() }).meta({ id: 'Pricing' });

/** The base country and currency are offered whether they are listed or not. */
function rulesOf(given: z.infer<typeof PricingRequest>): Pricing {
  const { baseCountry, baseCurrency } = given;
  const currencies = { [baseCurrency]: PricedCurrency.parse({ factor: '1' }), ...given.currencies };
  const countries = {
    [baseCountry]: PricedCountry.parse({ currency: baseCurrency }),
    ...given.countries,
  };
  return { baseCountry, baseCurrency, currencies, countries };
}

async function pricingView(db: Db, merchantId: string): Promise<z.infer<typeof PricingResponse>> {
  const pricing = await findPricing(db, { merchantId });
  if (!pricing) throw notFound('pricing', merchantId);
  return { ...pricing.rules, publicKey: pricing.publicKey };
}

export const pricingRoutes: Route[] = [
  route({
    method: 'PUT',
    path: '/v1/pricing',
    name: 'putPricing',
    summary: 'Set how base prices become local ones',
    access: keyWith('settings'),
    audited: true,
    body: PricingRequest,
    response: PricingResponse,
    async handle({ caller: { merchantId }, body, commit, database }) {
      await commit((tx) => putPricing(tx, merchantId, rulesOf(body)));
      return ok(await pricingView(database, merchantId));
    },
  }),
  route({
    method: 'GET',
    path: '/v1/pricing',
    name: 'getPricing',
    summary: 'Read the rules for local prices, and the public key',
    access: keyWith('read'),
    response: PricingResponse,
    handle: async ({ caller, database }) => ok(await pricingView(database, caller.merchantId)),
  }),
];
