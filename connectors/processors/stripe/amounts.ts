import { type Currency, isoCurrency } from '../../../core/money/currency.ts';
import { Exact, Money } from '../../../core/money/money.ts';

/** Where Stripe's decimals differ from ISO 4217's (docs.stripe.com/currencies). */
const STRIPE_DIGITS: Record<string, number> = { ISK: 2, UGX: 2, MGA: 0 };

/** From the same page. Each holds for an account that is paid out in that currency. */
const CODES_BY_MINIMUM = {
  '0.30': 'GBP',
  '0.50': 'ARS AUD BRL CAD CHF COP EUR IDR ILS INR NZD PHP RUB SGD USD ZAR',
  '2.00': 'AED MYR PLN RON',
  '2.50': 'DKK',
  '3.00': 'NOK SEK',
  '4.00': 'HKD',
  '10.00': 'MXN THB',
  '15.00': 'CZK',
  '50': 'JPY KRW',
  '175.00': 'HUF',
};

export const MINIMUMS: Record<string, string> = Object.fromEntries(
  Object.entries(CODES_BY_MINIMUM).flatMap(([minimum, codes]) =>
    codes.split(' ').map((code) => [code, minimum]),
  ),
);

function extraDigitsOf({ code, digits }: Currency): number {
  return (STRIPE_DIGITS[code] ?? digits) - digits;
}

/** The package wants a number. Null if that could not be exact: nothing is ever rounded. */
export function stripeAmount({ minor, currency }: Money): number | null {
  const units = minor.times(Exact.pow(10, extraDigitsOf(currency)));
  return units.isInteger() && units.lte(Number.MAX_SAFE_INTEGER) ? units.toNumber() : null;
}

/** Null for what no payment of ours can be: a currency outside ISO 4217, or a part of its least unit. */
export function fromStripeAmount(units: number, code: string): Money | null {
  const currency = isoCurrency(code);
  if (!currency) return null;
  const minor = Exact.pow(10, -extraDigitsOf(currency)).times(units);
  return minor.isInteger() ? Money.fromMinor(minor, currency) : null;
}
