import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { chargedBack, withReport } from '../../core/disputes/dispute.ts';
import { dueInEach } from '../../core/orders/due.ts';
import { withCapture } from '../../core/payments/capture.ts';
import { afterLapse } from '../../core/payments/outside.ts';
import { planTenders, withMinimums } from '../../core/payments/tender-plan.ts';
import { afterRejection } from '../../core/processors/operation.ts';
import { RefundLimit } from '../../core/refunds/limit.ts';
import { attribute } from '../../core/refunds/outside.ts';
import { cents, minorOf, part, sum, tender, USD, usd } from '../support/money.ts';

const day = (number) => new Date(Date.UTC(2026, 0, number));

describe('the reports of a dispute', () => {
  const report = (state, amount, respondBy, answered = false) => ({
    state,
    amount: usd(amount),
    respondBy: respondBy && day(respondBy),
    answered,
    reason: null,
    url: null,
  });
  const life = [
    report('inquiry', 100, 20),
    report('inquiry', 100, 20, true),
    report('open', 80, 10),
    report('open', 80, 15),
    report('open', 80, 15, true),
    report('lost', 60, null),
    report('won', 60, null),
  ];

  test.each([
    [2, 'inquiry true 0.00'],
    [3, 'open false 80.00'],
    [4, 'open false 80.00'],
    [5, 'open true 80.00'],
    [6, 'lost false 60.00'],
    [7, 'won false 0.00'],
  ])('the first %i come to "%s" in any order, and with any repeats', (count, expected) => {
    const told = [...life.slice(0, count), ...life.slice(0, count)];
    fc.assert(
      fc.property(fc.shuffledSubarray(told, { minLength: told.length }), (reports) => {
        const dispute = reports.reduce(withReport);
        expect(`${dispute.state} ${dispute.answered} ${chargedBack(dispute)}`).toBe(expected);
        if (dispute.state === 'open') expect(dispute.respondBy).toEqual(day(count === 3 ? 10 : 15));
      }),
    );
  });
});

describe('refunds at the processor, beside external parts', () => {
  const outside = (id, minor, details = {}) => ({
    id,
    reference: id,
    state: 'approved',
    amount: cents(minor),
    createdAt: day(5),
    details: {
      outsideRefund: { occurredAt: day(5).toISOString(), sameAs: [], otherThan: [], ...details },
    },
  });
  const byHand = (minor, details = {}) => ({
    kind: 'appeasement',
    createdAt: day(1),
    parts: [{ ...part(null, cents(minor), 'succeeded'), ...details }],
  });
  const amounts = fc.array(fc.integer({ min: 1, max: 50 }), { maxLength: 5 });

  test('come to the larger of the two sums while nobody has said which is which', () => {
    fc.assert(
      fc.property(amounts, amounts, (refunds, parts) => {
        const found = attribute(
          refunds.map((minor, index) => outside(`re${index}`, minor)),
          parts.map((minor) => byHand(minor)),
        );
        const inAll = sum(parts) + sum(found.map(({ counted }) => minorOf(counted)));
        expect(inAll).toBe(Math.max(sum(refunds), sum(parts)));
      }),
    );
  });

  test("a doubt about one does not take the part that has another's reference", () => {
    const found = attribute([outside('a', 30), outside('b', 30)], [byHand(30, { reference: 'b' })]);
    expect(found.map(({ counted, inDoubt }) => [minorOf(counted), minorOf(inDoubt)])).toEqual([
      [30, 0],
      [0, 0],
    ]);
  });

  test.each([
    { awaitsApproval: true, state: 'pending' },
    { state: 'awaitingCapture' },
    { state: 'canceled' },
    { route: 'account' },
  ])('a part with %o has not been paid by hand', (details) => {
    expect(minorOf(attribute([outside('a', 30)], [byHand(30, details)])[0].counted)).toBe(30);
  });
});

test('the limit is passed by a card that has gone back twice, though its order has not', () => {
  const tenders = [tender('gift', usd(30)), tender('card', usd(70))];
  const limit = (...parts) => new RefundLimit(tenders, parts).overdrawn().map(String);
  expect(limit(part('card', usd(70)), part('gift', usd(30)))).toEqual([]);
  expect(limit(part('card', usd(20)), part('card', usd(70)))).toEqual(['20.00']);
  expect(limit(part(null, usd(50)), part('card', usd(70)))).toEqual(['20.00']);
});

test('a split leaves a card its minimum or nothing, wherever that much is due', () => {
  const minor = fc.integer({ min: 1, max: 200 });
  fc.assert(
    fc.property(minor, fc.array(minor, { minLength: 1, maxLength: 3 }), (due, balances) => {
      const offers = [...balances.map(cents), null].map((available) => ({
        currency: USD,
        requested: null,
        available,
      }));
      const plan = (offered) => planTenders(dueInEach([cents(due)]), [USD], offered, false);
      const minimums = [...balances.map(() => undefined), cents(50)];
      const shares = plan(withMinimums(offers, minimums, plan)).amounts.map(minorOf);
      const rest = Math.max(0, due - sum(balances));
      expect(shares.at(-1)).toBe(rest > 0 && due >= 50 ? Math.max(rest, 50) : rest);
      expect(sum(shares)).toBe(due);
    }),
  );
});

describe('a payment that waits for its capture', () => {
  const held = (id, amount, details) =>
    tender(id, usd(amount), { state: 'authorized', ...details });
  const payment = (tenders, details) => ({
    capture: 'manual',
    amount: usd(100),
    tenders,
    captures: [],
    stopping: false,
    options: {},
    ...details,
  });
  const isFinal = (tenders) =>
    withCapture(payment(tenders), { id: 'c', amount: usd(40), final: false }).captures[0].final;

  test('44: has a last capture as soon as only cards are left that cannot be authorized again', () => {
    expect(isFinal([held('card', 100)])).toBe(false);
    expect(isFinal([held('card', 100, { singleUse: true })])).toBe(true);
    expect(isFinal([held('gift', 50), held('card', 50, { singleUse: true })])).toBe(false);
    expect(isFinal([held('gift', 30), held('card', 70, { singleUse: true })])).toBe(true);
  });

  test.each([
    ['reauthorizes', { expiresAt: day(9) }, {}],
    ['ends', { expiresAt: day(9) }, { singleUse: true }],
    ['ends', { expiresAt: new Date('2026-01-05T12:00Z') }, {}],
    [
      'reauthorizes',
      { expiresAt: new Date('2026-01-05T12:00Z'), options: { captureAt: 'then' } },
      {},
    ],
    ['goesOn', { expiresAt: day(9), captures: [{ state: 'pending' }] }, {}],
  ])('%s after a lapse on the 5th, with %j and a card with %j', (expected, details, card) => {
    const tenders = [held('card', 100, card)];
    expect(afterLapse(payment(tenders, details), tenders[0], day(5))).toBe(expected);
  });
});

test.each([
  ['authorize', 'processor_credentials_refused', false, 'declined'],
  ['authorize', 'processor_rate_limited', false, 'rejected'],
  ['refund', 'processor_credentials_refused', false, 'rejected'],
  ['refund', 'processor_request_invalid', false, 'declined'],
  ['refund', 'processor_credentials_refused', true, 'unknown'],
  ['refund', 'processor_request_invalid', true, 'unknown'],
  ['authorize', 'processor_credentials_refused', true, 'unknown'],
])(
  'to %s and meet %s, after an attempt that may have worked (%s), is %s',
  (type, fault, isRepeat, state) => {
    expect(
      afterRejection({ type, details: {} }, { state: 'rejected', fault, cause: '' }, isRepeat)
        .state,
    ).toBe(state);
  },
);
