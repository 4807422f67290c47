/** What a base price comes to in a shopper's country. The page and the checkout both ask here. */

import type { Decimal } from 'decimal.js';
import { type Currency, isoCurrency } from '../money/currency.ts';
import { Exact, Money } from '../money/money.ts';
import { defaultFormat, type PriceFormat } from '../money/price-format.ts';
import { invalid, required } from '../refusal.ts';

/** Prices are a whole number of steps, plus the ending: step 1 and ending 0.99 give 123.99. */
export interface Rounding {
  step: string;
  ending: string;
  direction: 'nearest' | 'up' | 'down';
}

export interface PricedCurrency {
  /** Units of this currency for one of the base currency. */
  factor: string;
  rounding: Rounding | null;
  format: Partial<PriceFormat>;
}

export interface PricedCountry {
  currency: string;
  /** Allows no currency but its own. */
  singleCurrency: boolean;
  /** The shop's prices for it are in its own currency already, and are left as they are. */
  fixedPrices: boolean;
  factor: string;
  /** The tax that its prices include, such as "0.2". */
  includedTaxRate: string;
}

export interface Pricing {
  baseCountry: string;
  baseCurrency: string;
  currencies: Record<string, PricedCurrency>;
  countries: Record<string, PricedCountry>;
}

export interface Market {
  country: string;
  currency: Currency;
  /** The currency that the shop's own prices are in. */
  from: Currency;
  format: PriceFormat;
  includesTax: boolean;
  convert(price: Money): Money;
}

export function currenciesIn(pricing: Pricing, country: PricedCountry): string[] {
  const others =
    country.singleCurrency || country.fixedPrices ? [] : Object.keys(pricing.currencies);
  return [...new Set([country.currency, ...others])];
}

export function marketOf(
  pricing: Pricing,
  country: string,
  code: string | undefined,
  fields: [string, string],
): Market {
  const place = pricing.countries[country];
  if (!place)
    throw invalid('country_not_supported', `There are no prices for ${country}.`, fields[0]);
  const wanted = code ?? place.currency;
  const terms = pricing.currencies[wanted];
  if (!terms || !currenciesIn(pricing, place).includes(wanted))
    throw invalid(
      'currency_not_supported',
      `Prices in ${country} cannot be in ${wanted}.`,
      fields[1],
    );
  const currency = required(isoCurrency(wanted), 'currency');
  const home = required(pricing.countries[pricing.baseCountry], 'base country');
  const asListed = place.fixedPrices || (place === home && wanted === pricing.baseCurrency);
  return {
    country,
    currency,
    from: place.fixedPrices
      ? currency
      : required(isoCurrency(pricing.baseCurrency), 'base currency'),
    format: { ...defaultFormat(currency, country), ...terms.format },
    includesTax: new Exact(place.includedTaxRate).gt(0),
    convert(price) {
      if (asListed) return price;
      const major = new Exact(price.toString())
        .times(terms.factor)
        .times(place.factor)
        .times(Exact.sum(1, place.includedTaxRate))
        .div(Exact.sum(1, home.includedTaxRate));
      return roundedPrice(major, currency, terms.rounding);
    },
  };
}

/** What is free stays free, and nothing else becomes so. */
function roundedPrice(major: Decimal, currency: Currency, rounding: Rounding | null): Money {
  if (major.isZero()) return Money.zero(currency);
  const unit = Exact.pow(10, -currency.digits);
  const { step, ending, direction } = rounding ?? { step: unit, ending: 0, direction: 'nearest' };
  const mode = { nearest: Exact.ROUND_HALF_CEIL, up: Exact.ROUND_CEIL, down: Exact.ROUND_FLOOR }[
    direction
  ];
  const steps = major.minus(ending).div(step).toDecimalPlaces(0, mode);
  const price = Exact.max(steps, new Exact(ending).isZero() ? 1 : 0)
    .times(step)
    .plus(ending);
  return Money.fromMinor(price.div(unit), currency);
}
