/** What a return pays back, given what the customer has paid, and has had back in other ways. */

import type { Currency } from '../money/currency.ts';
import { Money } from '../money/money.ts';
import { proportion } from '../money/rates.ts';
import { balanceOf } from '../orders/balance.ts';
import { alternateCurrencyOf, type Order, totalOf } from '../orders/order.ts';
import { scalesOf } from '../orders/scale.ts';
import { paidOn, type Standing } from '../orders/standing.ts';
import { required } from '../refusal.ts';
import { hasStarted, type Repayment, type Return } from './return.ts';
import { correctedShares, repriced, sharesNotRefunded, sumShares, worth } from './shares.ts';

type Priced = Pick<Return, 'items' | 'changes'>;

/** What the customer gets for the goods, after a supervisor's corrections. */
function amountOf(order: Order, priced: Priced): Money {
  const zero = Money.zero(order.currency);
  const { other = zero, fee = zero } = priced.changes;
  return worth(correctedShares(order, priced)).plus(other).minus(fee).atLeastZero();
}

/** The last return takes the remainder. */
function partOf(whole: Money, part: Money, of: Money): Money {
  return of.exceeds(part) ? proportion(whole, part, of) : whole;
}

/** The order's own currency first. */
export function repaymentsFor(standing: Standing, priced: Priced): Repayment[] {
  const { order, limit, returns } = standing;
  const balance = balanceOf(standing);
  const value = worth(sumShares(order, priced.items)).atLeastZero();
  const notRefunded = worth(sharesNotRefunded(order, returns));
  // What is owed for something else, or was written off, cannot pay this return as well.
  const notForGoods = order.state === 'canceled' ? [] : [...balance.toRepay, ...order.writtenOff.map(({ amount }) => amount)];
  const keptForGoods = (currency: Currency): Money =>
    limit.left(currency).minus(Money.sumIn(notForGoods, currency)).atLeastZero();
  /** Of `gross` in one currency: goodwill comes off first, then what was never paid. */
  const repay = (share: Money, gross: Money, collectable: Money): Repayment => {
    const { currency } = gross;
    const goodwill = balance.uncharged(currency).atLeastZero();
    const adjustment = Money.min(gross, partOf(goodwill, value, notRefunded));
    const forRefunds = Money.min(goodwill, balance.unchargedRefunds(currency));
    const offDue = Money.min(gross.minus(adjustment), collectable);
    const payable = gross.minus(adjustment).minus(offDue);
    const refund = Money.min(payable, keptForGoods(currency));
    const adjustmentForRefunds = Money.min(adjustment, partOf(forRefunds, adjustment, goodwill));
    return {
      share,
      adjustment,
      adjustmentForRefunds,
      offDue,
      overLimit: payable.minus(refund),
      refund,
    };
  };
  const [amount, collectable] = [amountOf(order, priced), balance.collectable(order.currency)];
  const other = paidOn(standing).find((paid) => !paid.isIn(order.currency))?.currency;
  if (!other) return [repay(value, amount, collectable)];

  // An order that was paid in two currencies gives back the same fraction of what it keeps in each.
  // Without a rate or a charge in it, the other currency paid for the rest at a price that we do not know.
  const unpaid = alternateCurrencyOf(order) ? collectable : Money.zero(order.currency);
  const [scale] = scalesOf(order, []);
  const goodwill = scale.amount(scale.worth(scale.currencies.map(balance.uncharged)), order.currency).atLeastZero();
  const payable = amount.minus(partOf(goodwill, value, notRefunded)).atLeastZero();
  const offDue = Money.min(payable, unpaid);
  const earlier = returns.filter(hasStarted).map((it) => amountOf(order, it));
  const paidFor = totalOf(order)
    .minus(Money.sum([unpaid, ...earlier], order.currency))
    .atLeastZero();
  const inEach = (currency: Currency): Repayment => {
    const [kept, uncharged] = [keptForGoods(currency), balance.uncharged(currency)];
    const zero = Money.zero(currency);
    if (unpaid.isZero()) {
      const fraction = (of: Money): Money =>
        of.isPositive() ? partOf(kept.plus(uncharged).atLeastZero(), of, paidFor) : zero;
      return repay(fraction(value), fraction(amount), zero);
    }
    // Goodwill comes off by the return's whole value, and only the rest is a fraction of what is kept.
    const forGoodwill = goodwill.isZero() ? zero : partOf(uncharged.atLeastZero(), amount.minus(payable), goodwill);
    const cash = payable.minus(offDue);
    const gross = forGoodwill.plus(
      cash.isZero() ? zero : partOf(kept.plus(Money.min(zero, uncharged)).atLeastZero(), cash, paidFor.minus(goodwill)),
    );
    return repay(gross, gross, zero);
  };
  const [own, inOther] = [inEach(order.currency), inEach(other)];
  const overLimit = amount
    .minus(offDue)
    .minus(paidFor)
    .atLeastZero()
    .plus(scale.amount(scale.worth([own.overLimit, inOther.overLimit]), order.currency));
  return [{ ...own, offDue, overLimit }, inOther];
}

/** As the order, its appeasements and its refunds are now, unless the return's own refund has started. */
export function recalculated(standing: Standing, stored: Return): Return {
  if (hasStarted(stored) || stored.state === 'CANCELED') return stored;
  const others = standing.returns.filter(({ id }) => id !== stored.id);
  const all = [...others, stored].toSorted((a, b) => (a.id < b.id ? -1 : 1));
  const fresh = required(
    repriced(standing.order, all).find(({ id }) => id === stored.id),
    'return',
  );
  return { ...fresh, repayments: repaymentsFor(standing, fresh) };
}
