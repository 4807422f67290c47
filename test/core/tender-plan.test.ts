import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dueInEach } from '../../core/orders/due.ts';
import { withCapture } from '../../core/payments/capture.ts';
import { inState } from '../../core/payments/payment.ts';
import { planTenders } from '../../core/payments/tender-plan.ts';
import { cents, minorIn, minorOf, tender, USD, usd } from '../support/money.ts';

const plan = (due, offers, partial) => planTenders(dueInEach([due]), [USD], offers, partial);
const offer = (requested, available) => ({
  currency: USD,
  requested: requested && usd(requested),
  available: available && usd(available),
});

test.each([
  ['a gift card, then a card', [offer(null, 30), offer(null, null)], false, '30.00 70.00'],
  [
    'a card that leaves the gift card nothing',
    [offer(null, null), offer(null, 30)],
    false,
    '100.00 0.00',
  ],
  ['a named amount behind an open one', [offer(null, 90), offer(70, null)], false, '30.00 70.00'],
  ['too little', [offer(null, 30)], false, 'short'],
  ['too little, but partial', [offer(null, 30)], true, '30.00'],
  [
    'a named amount that is not there, even if partial',
    [offer(40, 30), offer(null, null)],
    true,
    'short',
  ],
  ['nothing at all, even if partial', [offer(null, '0')], true, 'short'],
])('100 due and %s', (_, offers, partial, expected) => {
  const { amounts, fallsShort } = plan(usd(100), offers, partial);
  expect(fallsShort ? 'short' : amounts.join(' ')).toBe(expected);
});

test('a plan that goes ahead takes exactly what is due, and nothing that is not there', () => {
  const amount = fc.integer({ min: 1, max: 100 }).map(cents);
  const offers = fc.array(
    fc.record({
      currency: fc.constant(USD),
      requested: fc.option(amount, { freq: 2 }),
      available: fc.option(amount),
    }),
    { maxLength: 3 },
  );
  fc.assert(
    fc.property(fc.integer({ min: 300, max: 400 }).map(cents), offers, (due, some) => {
      const list = [...some, offer(null, null)];
      const { amounts, fallsShort } = plan(due, list, false);
      fc.pre(!fallsShort);
      expect(minorIn(amounts, USD)).toBe(minorOf(due));
      expect(
        list.filter(({ available }, at) => available && minorOf(amounts[at]) > minorOf(available)),
      ).toEqual([]);
    }),
  );
});

test('captures take tenders in order, and pending ones count', () => {
  const tenders = [
    tender('a', usd(30), { state: 'authorized' }),
    tender('b', usd(70), { state: 'authorized' }),
  ];
  let payment = { amount: usd(100), tenders, captures: [], stopping: false };
  for (const amount of [usd(20), usd(20), null])
    payment = withCapture(payment, { id: 'cap', amount, final: false });
  expect(
    payment.captures.map(({ parts, final }) => [
      ...parts.map((it) => `${it.tenderId} ${it.amount}`),
      final,
    ]),
  ).toEqual([
    ['a 20.00', false],
    ['a 10.00', 'b 10.00', false],
    ['b 60.00', true],
  ]);
});

test('a payment that has failed cannot hold money again', () => {
  expect(() => inState({ id: 'pay', state: 'failed' }, 'authorized')).toThrow(
    'cannot go from failed to authorized',
  );
});
