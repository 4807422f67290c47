import { describe } from '../amounts.ts';

export type Amounts = (readonly [subject: string, amount: bigint, currency: string])[];

/** One for each subject and currency. */
export function totals(amounts: Amounts): Map<string, Amounts[number]> {
  const sums = new Map<string, Amounts[number]>();
  for (const [subject, amount, currency] of amounts) {
    const key = `${currency} ${subject}`;
    sums.set(key, [subject, (sums.get(key)?.[1] ?? 0n) + amount, currency]);
  }
  return sums;
}

/** Adds up both sides by subject. A subject that only one side has counts as zero on the other. */
export function* differences(expected: Amounts, found: Amounts): Generator<string> {
  const [left, right] = [totals(expected), totals(found)];
  for (const [key, [subject, , currency]] of new Map([...left, ...right]))
    yield* same(subject, right.get(key)?.[1] ?? 0n, left.get(key)?.[1] ?? 0n, currency);
}

export function* same(
  what: string,
  found: bigint,
  expected: bigint,
  currency: string,
): Generator<string> {
  if (found !== expected)
    yield `${what} is ${describe(found, currency)}, not ${describe(expected, currency)}`;
}
