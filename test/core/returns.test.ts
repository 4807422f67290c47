import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Money } from '../../core/money/money.ts';
import { RefundLimit } from '../../core/refunds/limit.ts';
import { repaymentsFor } from '../../core/returns/repayments.ts';
import { priceItems, returnableQuantity, sumShares } from '../../core/returns/shares.ts';
import { cents, minorIn, part, sum, tender, USD } from '../support/money.ts';

const POINTS = { code: 'points', digits: 0 };
const percentOf = (units, percent) => Math.floor((units * percent) / 100);

const orders = fc
  .record({
    lines: fc.array(fc.tuple(fc.integer({ min: 1, max: 7 }), fc.integer({ min: 5, max: 9999 })), {
      minLength: 1,
      maxLength: 4,
    }),
    shipping: fc.nat(999),
    tax: fc.nat(999),
    percentOff: fc.nat(80),
  })
  .map(({ lines, shipping, tax, percentOff }) => {
    const goods = sum(lines.map(([quantity, price]) => quantity * price));
    const discount = percentOf(goods, percentOff);
    const order = {
      currency: USD,
      writtenOff: [],
      lines: lines.map(([quantity, price], id) => ({
        id: `l${id}`,
        quantity,
        unitPrice: cents(price),
        tax: cents(0),
        discount: cents(0),
      })),
      shipping: cents(shipping),
      tax: cents(tax),
      discount: cents(discount),
    };
    return { order, goods, total: goods - discount + shipping + tax };
  });

/** Returns the whole order in the pieces that `choices` picks, and hands back the returns. */
function returnInPieces(order, tenders, appeased, choices) {
  const refunds = [{ kind: 'appeasement', parts: appeased, createdAt: new Date(0) }];
  const returns = [];
  for (const choice of choices) {
    const open = order.lines.filter((line) => returnableQuantity(line, returns) > 0);
    if (open.length === 0) break;
    const line = open[choice % open.length];
    const items = priceItems(order, returns, [
      { lineId: line.id, quantity: 1 + (choice % returnableQuantity(line, returns)) },
    ]);
    const limit = new RefundLimit(
      tenders.map((it) => ({ ...it, imported: {} })),
      refunds.flatMap(({ parts }) => parts),
    );
    const repayments = repaymentsFor(
      { order, limit, payments: [], refunds, returns },
      { items, changes: {} },
    );
    const id = `return${returns.length}`;
    returns.push({ id, state: 'COMPLETE', items, changes: {}, repayments });
    refunds.push({
      id,
      kind: 'return',
      createdAt: new Date(0),
      parts: repayments.map(({ refund }) => part(null, refund)),
    });
  }
  return returns;
}

const choices = fc.array(fc.nat(), { minLength: 28, maxLength: 28 });
const refundedIn = (returns, currency) =>
  minorIn(
    returns.flatMap(({ repayments }) => repayments.map(({ refund }) => refund)),
    currency,
  );

test('however an order is returned, its discount, tax and shipping are shared out to the cent', () => {
  fc.assert(
    fc.property(orders, choices, ({ order, goods, total }, picks) => {
      const returns = returnInPieces(order, [tender('a', cents(total))], [], picks);
      const { discount, shipping, tax } = order;
      expect(
        sumShares(
          order,
          returns.flatMap(({ items }) => items),
        ),
      ).toEqual({ goods: cents(goods), discount, shipping, tax });
      expect(refundedIn(returns, USD)).toBe(total);
    }),
  );
});

test('an appeasement and all the returns together come to exactly what was paid', () => {
  fc.assert(
    fc.property(orders, choices, fc.nat(100), ({ order, total }, picks, percent) => {
      const given = percentOf(total, percent);
      const returns = returnInPieces(
        order,
        [tender('a', cents(total))],
        [part('a', cents(given), 'succeeded')],
        picks,
      );
      expect(refundedIn(returns, USD) + given).toBe(total);
    }),
  );
});

test('an order paid in money and points gives back exactly what was paid in each', () => {
  fc.assert(
    fc.property(
      orders,
      choices,
      fc.integer({ min: 1, max: 9999 }),
      fc.nat(100),
      ({ order, total }, picks, units, percent) => {
        const money = percentOf(total, percent);
        const points = Money.fromMinor(String(units), POINTS);
        const returns = returnInPieces(
          order,
          [tender('a', cents(money)), tender('p', points)],
          [],
          picks,
        );
        expect([refundedIn(returns, USD), refundedIn(returns, POINTS)]).toEqual([money, units]);
      },
    ),
  );
});
