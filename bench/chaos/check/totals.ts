import { dollars } from '../cents.ts';

export type Amounts = (readonly [subject: string, amount: bigint])[];

export function totals(amounts: Amounts): Map<string, bigint> {
  const sums = new Map<string, bigint>();
  for (const [subject, amount] of amounts) sums.set(subject, (sums.get(subject) ?? 0n) + amount);
  return sums;
}

/** Adds up both sides by subject. A subject that only one side has counts as zero on the other. */
export function* differences(expected: Amounts, found: Amounts): Generator<string> {
  const [left, right] = [totals(expected), totals(found)];
  for (const subject of new Set([...left.keys(), ...right.keys()])) {
    const [wanted, actual] = [left.get(subject) ?? 0n, right.get(subject) ?? 0n];
    if (wanted !== actual) yield `${subject} is ${dollars(actual)}, not ${dollars(wanted)}`;
  }
}
