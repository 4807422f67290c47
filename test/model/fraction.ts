const gcd = (a: bigint, b: bigint): bigint => (b === 0n ? (a < 0n ? -a : a) : gcd(b, a % b));

export type Exact = Fraction | bigint;

/** An exact number of minor units. */
export class Fraction {
  readonly top: bigint;
  readonly bottom: bigint;

  constructor(top: bigint, bottom = 1n) {
    const divisor = bottom === 1n ? 1n : gcd(top, bottom) * (bottom < 0n ? -1n : 1n);
    this.top = top / divisor;
    this.bottom = bottom / divisor;
  }

  plus(other: Exact): Fraction {
    const { top, bottom } = exact(other);
    return new Fraction(this.top * bottom + top * this.bottom, this.bottom * bottom);
  }

  minus(other: Exact): Fraction {
    const { top, bottom } = exact(other);
    return new Fraction(this.top * bottom - top * this.bottom, this.bottom * bottom);
  }

  times(other: Exact): Fraction {
    const { top, bottom } = exact(other);
    return new Fraction(this.top * top, this.bottom * bottom);
  }

  /** A share of nothing is nothing. */
  over(other: Exact): Fraction {
    const { top, bottom } = exact(other);
    return top === 0n ? ZERO : new Fraction(this.top * bottom, this.bottom * top);
  }

  exceeds(other: Exact): boolean {
    const { top, bottom } = exact(other);
    return this.top * bottom > top * this.bottom;
  }

  isWithin(slack: Exact, other: Exact): boolean {
    return !this.minus(other).exceeds(slack) && !exact(other).minus(this).exceeds(slack);
  }

  /** The whole part, for choosing an amount. */
  whole(): bigint {
    return this.top / this.bottom;
  }

  nearest(): bigint {
    return this.plus(new Fraction(1n, 2n)).whole();
  }

  toString(): string {
    return this.bottom === 1n ? `${this.top}` : `${this.top}/${this.bottom} (~${this.whole()})`;
  }
}

export const ZERO = new Fraction(0n);

export const exact = (value: Exact): Fraction =>
  typeof value === 'bigint' ? new Fraction(value) : value;

export const sum = (values: readonly Exact[]): Fraction =>
  values.reduce<Fraction>((total, value) => total.plus(value), ZERO);

export const least = (first: Exact, ...others: Exact[]): Fraction =>
  others.reduce<Fraction>((low, value) => (low.exceeds(value) ? exact(value) : low), exact(first));

export const aboveZero = (value: Fraction): Fraction => (value.exceeds(0n) ? value : ZERO);

export const most = (a: Exact, b: Exact): Fraction => (exact(a).exceeds(b) ? exact(a) : exact(b));
