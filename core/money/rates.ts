import type { Decimal } from 'decimal.js';
import { type Currency, isPoints } from './currency.ts';
import { Exact, Money } from './money.ts';

/** Target = source × value, in major units. One side is points and the other is money. */
export interface Rate {
  source: Currency;
  target: Currency;
  value: string;
}

/** How many of the target's smallest units one of the source's is worth. */
export function minorRate({ source, target, value }: Rate): Decimal {
  return new Exact(value).times(Exact.pow(10, target.digits - source.digits));
}

/** Money rounds half up. Points round up when they are charged, and down when they are paid back. */
export function rounded(minor: Decimal, currency: Currency, use: 'charged' | 'refunded'): Money {
  const forPoints = use === 'charged' ? Exact.ROUND_CEIL : Exact.ROUND_FLOOR;
  const rounding = isPoints(currency) ? forPoints : Exact.ROUND_HALF_UP;
  return Money.fromMinor(minor.toDecimalPlaces(0, rounding), currency);
}

/** From either side of the rate to the other. */
export function convert(amount: Money, rate: Rate, use: 'charged' | 'refunded'): Money {
  return amount.isIn(rate.source)
    ? rounded(amount.minor.times(minorRate(rate)), rate.target, use)
    : rounded(amount.minor.div(minorRate(rate)), rate.source, use);
}

/** `whole` × `part` ÷ `of`, as it is paid back. */
export function proportion(whole: Money, part: Money, of: Money): Money {
  return rounded(whole.minor.times(part.minor).div(of.minor), whole.currency, 'refunded');
}
