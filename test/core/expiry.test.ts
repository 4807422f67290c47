import fc from 'fast-check';
import { expect, test } from 'vitest';
import { available, lapsed } from '../../core/accounts/account.ts';
import { afterHold, afterRelease, afterTaking, withGrace } from '../../core/accounts/expiry.ts';
import { DAY_MS } from '../../core/time.ts';
import { cents, minorOf, sum } from '../support/money.ts';

const dateOf = (day) => new Date(day * DAY_MS);

/** Every cent is a coin with its own last day, and the hand that holds it. */
class Purse {
  coins = Array.from({ length: 40 }, () => ({ until: 10, hand: null }));

  in(hand) {
    return this.coins.filter((coin) => coin.hand === hand).sort((a, b) => a.until - b.until);
  }

  spendable(day) {
    return this.in(null).filter(({ until }) => until > day);
  }
}

const step = fc.record({
  act: fc.constantFrom('refund', 'hold', 'take', 'release', 'wait'),
  hand: fc.constantFrom('a', 'b', 'c'),
  size: fc.integer({ min: 1, max: 20 }),
});

test('whatever is held, taken, released and refunded, each cent keeps its date', () => {
  fc.assert(
    fc.property(fc.array(step, { minLength: 10, maxLength: 40 }), (steps) => {
      const purse = new Purse();
      let [day, expiry] = [0, { expiresAt: dateOf(10), datedValue: [] }];
      const holds = () =>
        ['a', 'b', 'c'].map((heldFor) => ({ heldFor, amount: cents(purse.in(heldFor).length) }));
      const account = () => ({
        ...expiry,
        active: true,
        balance: cents(purse.coins.length),
        held: cents(sum(holds().map(({ amount }) => minorOf(amount)))),
      });
      for (const { act, hand, size } of steps) {
        const moved = (coins) => ({ heldFor: hand, amount: cents(coins.length) });
        if (act === 'wait') day += size;
        if (act === 'refund') {
          expiry = withGrace(account(), holds(), dateOf(day));
          for (let n = 0; n < size; n++) purse.coins.push({ until: day + 30, hand: null });
        }
        if (act === 'hold') {
          const coins = purse.spendable(day).slice(0, size);
          expiry.datedValue = afterHold(expiry.datedValue, moved(coins), dateOf(day));
          for (const coin of coins) coin.hand = hand;
        }
        if (act === 'take') {
          const coins = purse.in(hand).slice(0, size);
          expiry.datedValue = afterTaking(expiry.datedValue, moved(coins));
          purse.coins = purse.coins.filter((coin) => !coins.includes(coin));
        }
        if (act === 'release') {
          expiry.datedValue = afterRelease(expiry.datedValue, hand);
          for (const coin of purse.in(hand)) coin.hand = null;
        }
        const spendable = purse.spendable(day).length;
        expect([available, lapsed].map((of) => minorOf(of(account(), dateOf(day))))).toEqual([
          spendable,
          purse.in(null).length - spendable,
        ]);
      }
    }),
    { seed: 1, numRuns: 500 },
  );
});
