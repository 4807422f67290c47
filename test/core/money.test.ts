import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseJson, stringifyJson } from '../../core/json.ts';
import { allocate, fill } from '../../core/money/allocate.ts';
import { isoCurrency } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import { cents, minorOf, sum, usd } from '../support/money.ts';

const minor = fc.bigInt(0n, 10n ** 18n - 1n);

describe('amounts', () => {
  test.each([
    ['12.5', 'usd', '12.50', '1250'],
    ['9899', 'JPY', '9899', '9899'],
    ['18.6', 'KWD', '18.600', '18600'],
    ['1.500', 'USD', '1.50', '150'],
    ['250.25', 'HUF', '250.25', '25025'],
    ['90071992547409.93', 'USD', '90071992547409.93', '9007199254740993'],
  ])('%s %s is %s, or %s minor units', (text, code, major, units) => {
    const amount = Money.parse(text, isoCurrency(code), 'amount');
    expect([amount.toString(), amount.toMinor()]).toEqual([major, units]);
  });

  test.each([
    ['10.005', 'USD', 'too many decimals'],
    ['0.5', 'JPY', 'too many decimals'],
    ['-1', 'USD', 'negative'],
    ['0.00', 'USD', 'above zero'],
    ['10000000000000000', 'USD', 'too large'],
    ...['', ' 1', '1,50', '1e2', '0x10', 'NaN', 'Infinity', '.5', '１'].map((text) => [
      text,
      'USD',
      'plain decimal',
    ]),
  ])('"%s" %s is refused: %s', (text, code, cause) => {
    expect(() => Money.parsePositive(text, isoCurrency(code), 'amount')).toThrow(cause);
  });

  test('metals and test codes are not money', () => {
    expect(['XAU', 'XXX', 'XTS', 'ABC'].map(isoCurrency)).toEqual([
      undefined,
      undefined,
      undefined,
      undefined,
    ]);
  });

  test('currencies do not mix', () => {
    expect(() => usd(1).plus(Money.zero(isoCurrency('EUR')))).toThrow('Cannot mix USD and EUR');
  });

  test('any amount survives being written and read', () => {
    fc.assert(
      fc.property(minor, fc.nat(8), (units, digits) => {
        const currency = { code: 'pts', digits };
        const text = Money.fromMinor(String(units), currency).toString();
        expect(Money.parse(text, currency, 'amount').toMinor()).toBe(String(units));
      }),
    );
  });

  test('arithmetic agrees with big integers', () => {
    fc.assert(
      fc.property(minor, minor, fc.nat(1_000_000), (a, b, quantity) => {
        expect(cents(a).times(quantity).minus(cents(b)).toMinor()).toBe(
          String(a * BigInt(quantity) - b),
        );
      }),
    );
  });
});

describe('allocation', () => {
  test('gives the odd units to the largest remainders, then to the earliest', () => {
    expect(allocate(usd(1), [1, 1, 1]).map(String)).toEqual(['0.34', '0.33', '0.33']);
    expect(allocate(usd('0.05'), [0, 3, 7, 1]).map(String)).toEqual([
      '0.00',
      '0.01',
      '0.03',
      '0.01',
    ]);
  });

  test('loses no unit, and keeps each share within one of its exact value', () => {
    const weights = fc
      .array(minor, { minLength: 1 })
      .filter((list) => list.some((weight) => weight > 0n));
    fc.assert(
      fc.property(minor, weights, (units, list) => {
        const shares = allocate(cents(units), list.map(String)).map((share) =>
          BigInt(share.toMinor()),
        );
        const total = list.reduce((a, b) => a + b);
        expect(shares.reduce((a, b) => a + b)).toBe(units);
        for (const [index, share] of shares.entries()) {
          const error = share * total - units * list[index];
          expect(error < total && -error < total).toBe(true);
        }
      }),
    );
  });

  test('needs some weight', () => {
    expect(() => allocate(usd(1), [0, 0])).toThrow('some weight');
  });

  test('filling takes the amount, or all that there is', () => {
    fc.assert(
      fc.property(fc.nat(), fc.array(fc.nat()), (units, capacities) => {
        const shares = fill(cents(units), capacities, cents);
        expect(sum(shares.map(({ amount }) => minorOf(amount)))).toBe(
          Math.min(units, sum(capacities)),
        );
        expect(shares.filter((share) => minorOf(share.amount) > share.of)).toEqual([]);
      }),
    );
  });
});

describe('JSON', () => {
  test('keeps the digits of a number', () => {
    const text = '{"a":0.1000000000000000055,"b":9007199254740993,"c":1.50,"d":7}';
    expect(stringifyJson(parseJson(text))).toBe(text);
  });

  test('counts brackets only outside strings', () => {
    const nested = (depth) => `${'['.repeat(depth)}"[[\\"[["${']'.repeat(depth)}`;
    expect(parseJson(nested(32)).flat(32)).toEqual(['[["[[']);
    expect(() => parseJson(nested(33))).toThrow('deeper than 32');
  });

  test("does not take an object for one of the library's numbers", () => {
    const text = '{"a":{"isLosslessNumber":true,"value":"1}"}}';
    expect(stringifyJson(parseJson(text))).toBe(text);
  });
});
