/** The run's own arithmetic, in whole minor units, so that a fault in the product's cannot hide itself. */
import { parse } from 'lossless-json';

export const POINTS = 'chaosPoints';

const DIGITS: Record<string, number> = { USD: 2, JPY: 0, KWD: 3, [POINTS]: 0 };

/** In every shop, so many points buy so many minor units. Neither divides the other, so both are rounded. */
export const RATE = { points: 7n, minor: 100n };

export function digitsOf(currency: string): number {
  const digits = DIGITS[currency];
  if (digits === undefined) throw new Error(`No shop of the run has the currency "${currency}".`);
  return digits;
}

export function minor(amount: string, currency: string): bigint {
  const digits = digitsOf(currency);
  const [, whole, fraction = ''] = /^(\d+)(?:\.(\d+))?$/.exec(amount) ?? [];
  if (whole === undefined || fraction.length > digits)
    throw new Error(`"${amount}" is not an amount in ${currency}.`);
  return BigInt(whole + fraction.padEnd(digits, '0'));
}

export function decimal(amount: bigint, currency: string): string {
  if (amount < 0n) return `-${decimal(-amount, currency)}`;
  const digits = digitsOf(currency);
  const text = String(amount).padStart(digits + 1, '0');
  return digits === 0 ? text : `${text.slice(0, -digits)}.${text.slice(-digits)}`;
}

export function describe(amount: bigint, currency: string): string {
  return `${decimal(amount, currency)} ${currency}`;
}

export function sum<T>(items: readonly T[], amountOf: (item: T) => bigint): bigint {
  return items.reduce((total, item) => total + amountOf(item), 0n);
}

/** Numbers stay the digits that were sent: the vendors' routes write amounts as JSON numbers. */
export function readJson<T>(text: string): T {
  return parse(text, null, (digits) => digits) as T;
}
