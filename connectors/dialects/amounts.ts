import codes from 'currency-codes';
import { Exact, type Money } from '../../core/money/money.ts';

/** For a gateway that knows two decimals. A third that is not zero is kept: nothing is rounded. */
export function withTwoDecimals(amount: Money): string {
  const major = new Exact(amount.toString());
  return major.toFixed(Math.max(2, major.decimalPlaces()));
}

/** ISO 4217's number, or its 999 for "no currency". */
export function numericCodeOf(code: string): string {
  return codes.code(code)?.number ?? '999';
}
