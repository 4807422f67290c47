/** The run's own arithmetic, so that a fault in the product's cannot hide itself. All is in USD. */
import { parse } from 'lossless-json';

export function cents(amount: string): bigint {
  const [, whole, fraction = ''] = /^(\d+)(?:\.(\d{1,2}))?$/.exec(amount) ?? [];
  if (whole === undefined) throw new Error(`"${amount}" is not an amount in dollars.`);
  return BigInt(whole + fraction.padEnd(2, '0'));
}

export function dollars(amount: bigint): string {
  if (amount < 0n) return `-${dollars(-amount)}`;
  return `${amount / 100n}.${String(amount % 100n).padStart(2, '0')}`;
}

export function sum<T>(items: readonly T[], amountOf: (item: T) => bigint): bigint {
  return items.reduce((total, item) => total + amountOf(item), 0n);
}

/** Numbers stay the digits that were sent: the vendors' routes write amounts as JSON numbers. */
export function readJson<T>(text: string): T {
  return parse(text, null, (digits) => digits) as T;
}
