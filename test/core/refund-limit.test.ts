import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Money } from '../../core/money/money.ts';
import { closed, withCaptured } from '../../core/payments/tender.ts';
import { RefundLimit } from '../../core/refunds/limit.ts';
import { planRefund, planUndo } from '../../core/refunds/plan.ts';
import { cents, minorOf, part, sum, tender, USD, usd } from '../support/money.ts';

const shown = (parts) => parts.map(({ tenderId, amount }) => `${tenderId} ${amount}`);

describe('the limit', () => {
  test.each([
    ['awaitingCapture', '70.00'],
    ['pending', '70.00'],
    ['confirmed', '70.00'],
    ['succeeded', '70.00'],
    ['failed', '100.00'],
    ['canceled', '100.00'],
    ['reversing', '100.00'],
    ['reversed', '100.00'],
  ])('a part of 30 that is %s leaves %s of 100', (state, left) => {
    expect(
      `${new RefundLimit([tender('a', usd(100))], [part('a', usd(30), state)]).left(USD)}`,
    ).toBe(left);
  });

  test('a part with no tender lowers what any tender can give', () => {
    const limit = new RefundLimit(
      [tender('a', usd(50)), tender('b', usd(50))],
      [part(null, usd(70))],
    );
    expect([limit.left(USD, 'a'), limit.left(USD, 'b')].map(String)).toEqual(['30.00', '30.00']);
  });

  test('each currency counts apart', () => {
    const points = { code: 'points', digits: 0 };
    const tenders = [tender('a', usd(50)), tender('p', Money.fromMinor('900', points))];
    const limit = new RefundLimit(tenders, [part('a', usd(50))]);
    expect([limit.left(USD), limit.left(points)].map(String)).toEqual(['0.00', '900']);
  });

  test('parts of one request count against each other', () => {
    const limit = new RefundLimit([tender('a', usd(50))], []);
    expect(() => limit.reserve([part('a', usd(30)), part('a', usd(30))], 'amount')).toThrow(
      'the 20.00 USD that is left',
    );
  });

  test('a part that awaits a capture goes ahead when covered, and is canceled when it cannot be', () => {
    const authorized = tender('a', usd(100), { state: 'authorized' });
    const parts = [part('a', usd(30), 'awaitingCapture'), part('a', usd(50), 'awaitingCapture')];
    const decide = (it) => new RefundLimit([it], parts).decideAwaiting().map(({ state }) => state);
    expect(decide(authorized)).toEqual([]);
    expect(decide(withCaptured(authorized, usd(40)))).toEqual(['pending']);
    expect(decide(closed(withCaptured(authorized, usd(40))))).toEqual(['pending', 'canceled']);
    expect(decide(closed(authorized))).toEqual(['canceled', 'canceled']);
  });

  test('no mix of captures, releases, refunds and failures gives back more than was paid', () => {
    const step = fc.record({
      kind: fc.constantFrom(
        'capture',
        'release',
        'refund',
        'spill',
        'external',
        'awaiting',
        'fail',
      ),
      at: fc.nat(2),
      units: fc.integer({ min: 1, max: 80 }),
    });
    fc.assert(
      fc.property(fc.array(step, { maxLength: 40, size: 'max' }), (steps) => {
        const tenders = ['a', 'b', 'c'].map((id) =>
          tender(id, cents(100), { state: 'authorized' }),
        );
        const paid = [0, 0, 0];
        let parts = [];
        for (const { kind, at, units } of steps) {
          const { id, state } = tenders[at];
          const limit = new RefundLimit(tenders, parts);
          const asked = {
            refund: () => planRefund(limit, { amount: cents(units), tenderId: id }),
            spill: () => planRefund(limit, { amount: cents(units), tenderId: id, spillOver: true }),
            external: () => [part(null, cents(units))],
            awaiting: () => [part(at ? id : null, cents(units), 'awaitingCapture')],
          }[kind];
          try {
            const added = (asked?.() ?? []).map((it) => part(it.tenderId, it.amount, it.state));
            limit.reserve(added, 'amount');
            parts.push(...added);
          } catch (error) {
            expect(error.code).toBe('refund_limit_exceeded');
          }
          if (kind === 'capture' && state === 'authorized') {
            const taken = Math.min(units, 100 - paid[at]);
            paid[at] += taken;
            tenders[at] = withCaptured(tenders[at], cents(taken));
          }
          if (kind === 'release') tenders[at] = closed(tenders[at]);
          if (kind === 'fail' && parts[at]) parts[at] = { ...parts[at], state: 'failed' };
          const decided = new RefundLimit(tenders, parts).decideAwaiting();
          parts = parts.map((it) => decided.find((changed) => changed.id === it.id) ?? it);

          const back = (keep) =>
            sum(
              parts
                .filter((it) => it.state === 'pending' && keep(it))
                .map((it) => minorOf(it.amount)),
            );
          expect(back(() => true)).toBeLessThanOrEqual(sum(paid));
          for (const [index, one] of tenders.entries()) {
            expect(back((it) => it.tenderId === one.id)).toBeLessThanOrEqual(paid[index]);
          }
        }
      }),
      { numRuns: 500 },
    );
  });
});

describe('planning a refund', () => {
  const tenders = [
    tender('gift', usd(30), { accountId: 'acc', processorId: null }),
    tender('card', usd(70)),
  ];
  const limit = new RefundLimit(tenders, []);

  test('outside tenders come first', () => {
    expect(shown(planRefund(limit, { amount: usd(80) }))).toEqual(['card 70.00', 'gift 10.00']);
  });

  test('a named tender is the only one, unless the refund may spill over', () => {
    const request = { amount: usd(40), tenderId: 'gift' };
    expect(() => planRefund(limit, request)).toThrow('the 30.00 USD that is left');
    expect(shown(planRefund(limit, { ...request, spillOver: true }))).toEqual([
      'gift 30.00',
      'card 10.00',
    ]);
  });

  test('whatever is left can be refunded, exactly', () => {
    fc.assert(
      fc.property(fc.array(fc.integer({ min: 1, max: 1e9 }), { minLength: 1 }), (amounts) => {
        const paid = new RefundLimit(
          amounts.map((units, id) => tender(`t${id}`, cents(units))),
          [],
        );
        expect(planRefund(paid, { amount: paid.left(USD) }).map(({ amount }) => amount)).toEqual(
          amounts.map(cents),
        );
        expect(() => planRefund(paid, { amount: paid.left(USD).plus(cents(1)) })).toThrow(
          'left to refund',
        );
      }),
    );
  });

  test('undoing leaves out what has gone back already', () => {
    const captured = tenders.map(({ id, amount }) => ({ tenderId: id, amount }));
    const partly = new RefundLimit(tenders, [part('card', usd(25), 'succeeded')]);
    expect(shown(planUndo(partly, captured))).toEqual(['gift 30.00', 'card 45.00']);
  });
});
