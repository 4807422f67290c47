/** Searches ask SQL whether an order is covered, and everything else asks the core. */

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Money } from '../../core/money/money.ts';
import { currenciesOf, dueOn, isCovered } from '../../core/orders/due.ts';
import { IS_COVERED } from '../../db/orders/coverage.ts';
import { insertOrder } from '../../db/orders/orders.ts';
import { insertPayment } from '../../db/payments/payments.ts';
import { createMerchant } from '../../services/settings/create-merchant.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack({ worker: false });

const MONIES = [
  { code: 'USD', digits: 2 },
  { code: 'JPY', digits: 0 },
  { code: 'KWD', digits: 3 },
];
const minor = (units, currency) => Money.fromMinor(String(units), currency);

const cases = fc.record({
  money: fc.constantFrom(...MONIES),
  points: fc.constantFrom({ code: 'PTS', digits: 0 }, { code: 'PTS', digits: 2 }),
  pricedIn: fc.constantFrom('money', 'points'),
  rate: fc.constantFrom(null, '1', '100', '0.01', '3', '0.333', '17.5'),
  mixing: fc.record({
    allowAlternateCurrency: fc.boolean(),
    payShippingInSecondaryCurrency: fc.boolean(),
    payTaxInSecondaryCurrency: fc.boolean(),
  }),
  price: fc.nat(5000),
  shipping: fc.nat(500),
  // Each pays a share of what is due, give or take a unit, since that is where rounding decides.
  payments: fc.array(
    fc.record({
      inOther: fc.boolean(),
      percent: fc.constantFrom(30, 50, 100, 100),
      offBy: fc.constantFrom(-1, 0, 0, 1),
      fate: fc.constantFrom(
        'captured',
        'captured',
        'authorized',
        'halfCaptured',
        'pending',
        'undone',
      ),
    }),
    { maxLength: 4 },
  ),
});

function orderFor(ref, { money, points, pricedIn, rate, mixing, price, shipping }) {
  const [currency, other] = pricedIn === 'money' ? [money, points] : [points, money];
  const zero = Money.zero(currency);
  const takesMoney = pricedIn === 'points' && Object.values(mixing).includes(true);
  const shipsForMoney = takesMoney && mixing.payShippingInSecondaryCurrency;
  return {
    ...ref,
    siteId: 'default',
    customerId: null,
    state: 'submitted',
    currency,
    mixing,
    lines: [
      {
        id: 'l1',
        name: 'Lamp',
        quantity: 1,
        unitPrice: minor(price, currency),
        tax: zero,
        discount: zero,
      },
    ],
    writtenOff: [],
    shipping: shipsForMoney ? zero : minor(shipping, currency),
    tax: zero,
    discount: zero,
    rate:
      rate && mixing.allowAlternateCurrency
        ? { source: currency, target: other, value: rate }
        : null,
    secondary: takesMoney
      ? { shipping: minor(shipsForMoney ? shipping : 0, money), tax: Money.zero(money) }
      : null,
    shippingAddress: null,
    submittedAt: new Date(),
    createdAt: new Date(),
  };
}

function paymentsFor(order, planned) {
  const claims = [];
  return planned.flatMap(({ inOther, percent, offBy, fate }, index) => {
    const currency = currenciesOf(order).at(inOther ? -1 : 0);
    const units =
      (BigInt(dueOn(order, claims)(currency).toMinor()) * BigInt(percent)) / 100n + BigInt(offBy);
    if (units <= 0n) return [];
    const amount = minor(units, currency);
    if (fate === 'captured' || fate === 'authorized') claims.push(amount);
    const common = {
      merchantId: order.merchantId,
      orderId: order.id,
      id: `${order.id}-${index}`,
      amount,
    };
    const tender = {
      ...common,
      paymentId: common.id,
      type: 'card',
      payType: 'card',
      state: { halfCaptured: 'captured', undone: 'captured' }[fate] ?? fate,
      captured: minor(
        { captured: units, undone: units, halfCaptured: units / 2n }[fate] ?? 0,
        currency,
      ),
    };
    return {
      ...common,
      number: '1',
      state: fate === 'undone' ? 'failed' : 'processing',
      capture: 'manual',
      partial: true,
      tenders: [tender],
      captures: [],
      stopping: false,
      failure: null,
      resultRequired: false,
      reversal: 'usual',
      options: {},
      metadata: {},
      createdAt: new Date(),
    };
  });
}

test('a search and the core agree on whether an order is covered', async () => {
  const { database } = stack.parts;
  const merchantId = await database.transaction((tx) => createMerchant(tx, 'Shop'));
  const seen = { true: 0, false: 0 };
  await fc.assert(
    fc.asyncProperty(cases, (given) =>
      database.dryRun(async (tx) => {
        const order = orderFor({ merchantId, id: 'o1' }, given);
        const payments = paymentsFor(order, given.payments);
        await insertOrder(tx, order);
        for (const payment of payments) await insertPayment(tx, payment);
        const { covered } = await tx
          .of(order)
          .selectFrom('orders')
          .select(IS_COVERED.as('covered'))
          .executeTakeFirst();
        expect(covered).toBe(
          isCovered(
            order,
            payments,
            payments.flatMap(({ tenders }) => tenders),
          ),
        );
        seen[covered] += 1;
      }),
    ),
    { seed: 1, numRuns: 1000 },
  );
  expect(Math.min(seen.true, seen.false)).toBeGreaterThan(200);
});
