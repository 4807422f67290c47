import { Decimal } from 'decimal.js';
import { invalid } from '../refusal.ts';
import type { Currency } from './currency.ts';

/** The default of 20 significant digits would round the product of two large amounts. */
export const Exact = Decimal.clone({ precision: 100 });

/** What fits a signed 64-bit integer, which is what processors and most clients can hold. */
const MAX_MINOR_DIGITS = 18;

const ZERO = new Exact(0);

/** An immutable amount, always a whole number of its currency's smallest unit. */
export class Money {
  readonly minor: Decimal;
  readonly currency: Currency;

  private constructor(minor: Decimal, currency: Currency) {
    if (!minor.isInteger()) throw new Error(`${minor} is not a whole number of minor units.`);
    this.minor = minor.isZero() ? ZERO : minor;
    this.currency = currency;
  }

  static zero(currency: Currency): Money {
    return new Money(ZERO, currency);
  }

  static fromMinor(minor: string | Decimal, currency: Currency): Money {
    return new Money(new Exact(minor), currency);
  }

  /** Reads a user's amount in major units. Zero is allowed; nothing is ever rounded. */
  static parse(text: string, currency: Currency, field: string): Money {
    const refuse = (why: string): never => {
      throw invalid('invalid_amount', `${field} ${why}.`, field);
    };
    if (/^-\d/.test(text)) refuse('must not be negative');
    if (!/^\d+(\.\d+)?$/.test(text)) refuse('must be a plain decimal number, such as "12.50"');
    const major = new Exact(text);
    if (major.decimalPlaces() > currency.digits) {
      refuse(`has too many decimals: ${currency.code} has ${currency.digits}`);
    }
    const minor = major.times(Exact.pow(10, currency.digits));
    if (minor.gte(Exact.pow(10, MAX_MINOR_DIGITS))) refuse('is too large');
    return new Money(minor, currency);
  }

  static parsePositive(text: string, currency: Currency, field: string): Money {
    const amount = Money.parse(text, currency, field);
    if (amount.isZero()) throw invalid('invalid_amount', `${field} must be above zero.`, field);
    return amount;
  }

  static sum(amounts: readonly Money[], currency: Currency): Money {
    return amounts.reduce((total, amount) => total.plus(amount), Money.zero(currency));
  }

  /** Of those that are in this currency. */
  static sumIn(amounts: readonly Money[], currency: Currency): Money {
    return Money.sum(
      amounts.filter((amount) => amount.isIn(currency)),
      currency,
    );
  }

  /** One sum for each currency, in the order in which they first appear. */
  static sumsOf(amounts: readonly Money[]): Money[] {
    const currencies = new Map(amounts.map(({ currency }) => [currency.code, currency]));
    return [...currencies.values()].map((currency) => Money.sumIn(amounts, currency));
  }

  static max(a: Money, b: Money): Money {
    return a.exceeds(b) ? a : b;
  }

  static min(first: Money, ...others: Money[]): Money {
    return others.reduce((least, amount) => (least.exceeds(amount) ? amount : least), first);
  }

  plus(other: Money): Money {
    const minor = this.minorOf(other);
    // Most terms of an order's balance are zero, and a `Decimal` is slow to make.
    if (minor.isZero()) return this;
    return this.isZero() ? other : new Money(this.minor.plus(minor), this.currency);
  }

  minus(other: Money): Money {
    const minor = this.minorOf(other);
    return minor.isZero() ? this : new Money(this.minor.minus(minor), this.currency);
  }

  times(quantity: number): Money {
    return new Money(this.minor.times(quantity), this.currency);
  }

  negated(): Money {
    return new Money(this.minor.negated(), this.currency);
  }

  atLeastZero(): Money {
    return this.isNegative() ? Money.zero(this.currency) : this;
  }

  exceeds(other: Money): boolean {
    return this.minor.gt(this.minorOf(other));
  }

  equals(other: Money): boolean {
    return this.isIn(other.currency) && this.minor.eq(other.minor);
  }

  isIn(currency: Currency): boolean {
    return this.currency.code === currency.code && this.currency.digits === currency.digits;
  }

  isZero(): boolean {
    return this.minor.isZero();
  }

  isNegative(): boolean {
    return this.minor.isNegative();
  }

  isPositive(): boolean {
    return !this.isZero() && !this.isNegative();
  }

  /** Minor units, as stored and as sent to processors: "18600" for KWD 18.600. */
  toMinor(): string {
    return this.minor.toFixed(0);
  }

  /** Major units with the currency's own digits: "18.600". */
  toString(): string {
    return this.minor.div(Exact.pow(10, this.currency.digits)).toFixed(this.currency.digits);
  }

  /** For messages: "18.600 KWD". */
  describe(): string {
    return `${this} ${this.currency.code}`;
  }

  private minorOf(other: Money): Decimal {
    if (!this.isIn(other.currency)) {
      throw new Error(`Cannot mix ${this.currency.code} and ${other.currency.code}.`);
    }
    return other.minor;
  }
}

/** Such as "12.50 USD and 300 bluePoints". */
export function describeAll(amounts: readonly Money[]): string {
  return Money.sumsOf(amounts)
    .map((sum) => sum.describe())
    .join(' and ');
}
