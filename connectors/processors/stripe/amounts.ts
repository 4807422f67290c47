import { Exact, type Money } from '../../../core/money/money.ts';

/** Where Stripe's decimals differ from ISO 4217's (docs.stripe.com/currencies). */
const STRIPE_DIGITS: Record<string, number> = { ISK: 2, UGX: 2, MGA: 0 };

/** The package wants a number. Null if that could not be exact: nothing is ever rounded. */
export function stripeAmount({ minor, currency }: Money): number | null {
  const units = minor.times(
    Exact.pow(10, (STRIPE_DIGITS[currency.code] ?? currency.digits) - currency.digits),
  );
  return units.isInteger() && units.lte(Number.MAX_SAFE_INTEGER) ? units.toNumber() : null;
}
