import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Money } from '../../core/money/money.ts';
import { currenciesOf, dueOn } from '../../core/orders/due.ts';
import { NO_MIXING } from '../../core/orders/order.ts';
import { planTenders } from '../../core/payments/tender-plan.ts';
import { convertibleOn } from '../../core/refunds/conversion.ts';
import { RefundLimit } from '../../core/refunds/limit.ts';
import { partOf, planRefund } from '../../core/refunds/plan.ts';
import { Refusal } from '../../core/refusal.ts';
import { cents, minorIn, minorOf, tender, USD, usd } from '../support/money.ts';

const POINTS = { code: 'bluePoints', digits: 0 };
const points = (count) => Money.fromMinor(String(count), POINTS);
const mixing = { ...NO_MIXING, allowAlternateCurrency: true, payShippingInSecondaryCurrency: true };

function orderOf(price, shipping, value) {
  const { currency } = price;
  const [zero, inMoney] = [Money.zero(currency), currency === USD];
  return {
    currency,
    mixing,
    lines: [{ quantity: 1, unitPrice: price, tax: zero, discount: zero }],
    shipping: inMoney ? shipping : zero,
    tax: zero,
    discount: zero,
    rate: { source: currency, target: inMoney ? POINTS : USD, value },
    secondary: inMoney ? null : { shipping, tax: usd(0) },
  };
}

test.each([
  ['the worked case', points(60), 425, '17', [points(40), usd(19)], '20 bluePoints, 746.00 USD'],
  ['money beyond the shipping', points(60), 425, '17', [usd(442)], '59 bluePoints, 1003.00 USD'],
  ['a part of a point', points(60), 0, '17', [usd(1)], '60 bluePoints, 1019.00 USD'],
  ['money that was rounded down', points(1), 0, '0.014', [usd('0.01')], '0 bluePoints, 0.00 USD'],
  ['points worth under a cent', points(4), 0, '0.001', [], '4 bluePoints, 0.00 USD'],
  ['shipping, which points cannot pay', usd(8), 2, '0.3', [], '10.00 USD, 3 bluePoints'],
  ['points that were rounded up', usd(8), 2, '0.3', [points(3)], '2.00 USD, 0 bluePoints'],
  ['a third', usd(10), 0, '3', [points(1)], '9.67 USD, 29 bluePoints'],
])('what is due: %s', (_, price, shipping, rate, paid, expected) => {
  const order = orderOf(price, usd(shipping), rate);
  const due = dueOn(order, paid);
  expect(
    currenciesOf(order)
      .map((it) => due(it).describe())
      .join(', '),
  ).toBe(expected);
});

const units = (max) => fc.integer({ min: 1, max });
const anyOrder = fc
  .tuple(
    fc.oneof(units(1e6).map(cents), units(1e4).map(points)),
    fc.nat(2000).map(cents),
    fc.constantFrom('17', '0.3', '0.015', '100', '33.333', '0.007', '1'),
  )
  .map((terms) => orderOf(...terms));

/** Some points and some money, and then a card and points for whatever is left. */
const paidOrder = fc
  .tuple(
    anyOrder,
    fc.array(fc.oneof(units(3000).map(points), units(3e5).map(cents)), { maxLength: 4 }),
  )
  .map(([order, funds]) => {
    const offers = [
      ...funds.map((available) => ({ currency: available.currency, requested: null, available })),
      ...[USD, POINTS].map((currency) => ({ currency, requested: null, available: null })),
    ];
    const plan = planTenders(dueOn(order, []), currenciesOf(order), offers, false);
    return {
      order,
      plan,
      tenders: plan.amounts.map((amount, index) => tender(`t${index}`, amount)),
    };
  });

/** What points are worth in cents, half up. A rate has at most three decimals, so this is exact. */
function worthOf(count, { currency, rate }) {
  const thousandths = Math.round(Number(rate.value) * 1000);
  const [above, below] =
    currency === USD ? [count * 100_000, thousandths] : [count * thousandths, 10];
  return Math.floor((2 * above + below) / (2 * below));
}

const shippingOf = (order) => minorOf(order.secondary?.shipping ?? order.shipping);

function centsOwedOn(order) {
  const price = minorOf(order.lines[0].unitPrice);
  return (order.currency === USD ? price : worthOf(price, order)) + shippingOf(order);
}

test('any mix covers the order, pays the shipping in money, and overpays by less than a point', () => {
  fc.assert(
    fc.property(paidOrder, ({ order, plan }) => {
      const [money, spent] = [USD, POINTS].map((it) => minorIn(plan.amounts, it));
      const over = money + worthOf(spent, order) - centsOwedOn(order);
      expect(plan.fallsShort).toBe(false);
      expect(money).toBeGreaterThanOrEqual(shippingOf(order));
      expect(over).toBeGreaterThanOrEqual(-1);
      expect(over).toBeLessThanOrEqual(worthOf(1, order) + 1);
    }),
    { numRuns: 1000 },
  );
});

function refunder({ order, tenders }) {
  const parts = [];
  const limit = () => new RefundLimit(tenders, parts);
  const refund = (amount) => {
    const planned = planRefund(limit(), { amount }, order).map((it, at) =>
      partOf(`p${parts.length + at}`, it),
    );
    limit().reserve(planned, 'amount');
    parts.push(...planned);
  };
  const attempt = (amount) => {
    try {
      refund(amount);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
    }
  };
  const back = (currency) =>
    minorIn(
      parts.map(({ amount }) => amount),
      currency,
    );
  return { limit, refund, attempt, back };
}

test('refunds never pass what was paid in either currency, and a full refund returns exactly that', () => {
  const asked = fc.array(fc.oneof(units(3000).map(points), units(3e5).map(cents)), {
    maxLength: 8,
  });
  fc.assert(
    fc.property(paidOrder, asked, (paid, amounts) => {
      const { limit, refund, attempt, back } = refunder(paid);
      const paidIn = (currency) => minorIn(paid.plan.amounts, currency);
      for (const amount of amounts) {
        attempt(amount);
        for (const it of [USD, POINTS]) expect(back(it)).toBeLessThanOrEqual(paidIn(it));
      }
      for (const it of [USD, POINTS]) if (limit().left(it).isPositive()) refund(limit().left(it));
      expect([back(USD), back(POINTS)]).toEqual([paidIn(USD), paidIn(POINTS)]);
    }),
    { numRuns: 1000 },
  );
});

test("a money order's total, refunded in any pieces, brings back every point and every cent", () => {
  const inMoney = paidOrder.filter(({ order }) => order.currency === USD);
  fc.assert(
    fc.property(inMoney, fc.array(units(3e5).map(cents), { maxLength: 6 }), (paid, amounts) => {
      const { order, plan } = paid;
      const { limit, refund, attempt, back } = refunder(paid);
      const left = () =>
        limit()
          .left(USD)
          .plus(convertibleOn(order, order.rate, limit()).worth);
      expect(left()).toEqual(cents(centsOwedOn(order)));
      for (const amount of amounts) attempt(amount);
      if (left().isPositive()) refund(left());
      expect([back(USD), back(POINTS)]).toEqual(
        [USD, POINTS].map((it) => minorIn(plan.amounts, it)),
      );
    }),
    { numRuns: 1000 },
  );
});
