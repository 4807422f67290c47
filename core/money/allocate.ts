import type { Decimal } from 'decimal.js';
import { Exact, Money } from './money.ts';

/**
 * Splits an amount in proportion to the weights. Each share is rounded down, and the units left
 * over go to the largest remainders (the earliest among equals), so the shares always add up.
 */
export function allocate(amount: Money, weights: readonly Decimal.Value[]): Money[] {
  const total = Exact.sum(0, ...weights);
  if (amount.isNegative() || !total.gt(0) || weights.some((weight) => new Exact(weight).lt(0))) {
    throw new Error('Allocation needs an amount and weights of zero or more, and some weight.');
  }
  if (amount.isZero()) return weights.map(() => amount);
  const shares = weights.map((weight) => {
    const scaled = amount.minor.times(weight);
    return { units: scaled.divToInt(total), remainder: scaled.mod(total) };
  });
  const leftOver = amount.minor.minus(Exact.sum(...shares.map((share) => share.units)));
  const roundedUp = new Set(
    shares.toSorted((a, b) => b.remainder.comparedTo(a.remainder)).slice(0, leftOver.toNumber()),
  );
  return shares.map((share) =>
    Money.fromMinor(share.units.plus(roundedUp.has(share) ? 1 : 0), amount.currency),
  );
}

export interface Share<T> {
  of: T;
  amount: Money;
}

/** Takes from each source in turn, up to its capacity, until the amount is covered. */
export function fill<T>(
  amount: Money,
  sources: readonly T[],
  capacityOf: (source: T) => Money,
): Share<T>[] {
  let rest = amount;
  return sources.map((source) => {
    const taken = Money.min(rest, capacityOf(source)).atLeastZero();
    rest = rest.minus(taken);
    return { of: source, amount: taken };
  });
}
