import { isPoints } from './currency.ts';
import { Exact, Money } from './money.ts';

/** `whole` × `part` ÷ `of`, as it is paid back: money rounds half up, and points round down. */
export function proportion(whole: Money, part: Money, of: Money): Money {
  const rounding = isPoints(whole.currency) ? Exact.ROUND_DOWN : Exact.ROUND_HALF_UP;
  return Money.fromMinor(
    whole.minor.times(part.minor).div(of.minor).toDecimalPlaces(0, rounding),
    whole.currency,
  );
}
