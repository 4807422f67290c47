/** What a return pays back, given what the customer has paid, and has had back in other ways. */

import type { Currency } from '../money/currency.ts';
import { Money } from '../money/money.ts';
import { proportion } from '../money/rates.ts';
import { type Balance, balanceOf } from '../orders/balance.ts';
import { keptIn } from '../orders/debts.ts';
import { alternateCurrencyOf, type Order, totalOf } from '../orders/order.ts';
import { fractionOf, scalesOf } from '../orders/scale.ts';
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

/** What a return is worked out from. */
interface Basis {
  standing: Standing;
  balance: Balance;
  /** What the returned units cost, and what all cost whose refund has not started. */
  value: Money;
  notRefunded: Money;
  /** What the customer gets for them. */
  amount: Money;
}

/** The order's own currency first. Goodwill comes off first, and then what was never paid. */
export function repaymentsFor(standing: Standing, priced: Priced): Repayment[] {
  const { order, returns } = standing;
  const basis = {
    standing,
    balance: balanceOf(standing),
    value: worth(sumShares(order, priced.items)).atLeastZero(),
    notRefunded: worth(sharesNotRefunded(order, returns)),
    amount: amountOf(order, priced),
  };
  const other = paidOn(standing).find((paid) => !paid.isIn(order.currency))?.currency;
  return other ? inTwoCurrencies(basis, other) : [inOneCurrency(basis)];
}

function inOneCurrency(basis: Basis): Repayment {
  const { balance, value, notRefunded, amount } = basis;
  const { currency } = amount;
  const goodwill = balance.uncharged(currency).atLeastZero();
  const adjustment = Money.min(amount, partOf(goodwill, value, notRefunded));
  const offDue = Money.min(amount.minus(adjustment), balance.collectable(currency));
  const payable = amount.minus(adjustment).minus(offDue);
  const refund = Money.min(payable, keptForGoods(basis, currency));
  return {
    share: value,
    ...adjusted(balance, adjustment),
    offDue,
    overLimit: payable.minus(refund),
    refund,
  };
}

/** The amounts are worked out in the order's currency, and the same fraction goes back of what is kept in each. */
function inTwoCurrencies(basis: Basis, other: Currency): Repayment[] {
  const { standing, balance, value, notRefunded, amount } = basis;
  const { order, returns } = standing;
  const zero = Money.zero(order.currency);
  const earlier = returns
    .filter(hasStarted)
    .map((it) => amountOf(order, it).minus(required(it.repayments[0], 'repayment').overLimit));
  const rest = totalOf(order).minus(Money.sum(earlier, order.currency)).atLeastZero();
  // Without a rate or a charge in it, the other currency paid for the rest at a price that we do not know.
  const unpaid = alternateCurrencyOf(order) ? balance.collectable(order.currency) : zero;
  const goodwill = goodwillOnTotal(basis);
  const forGoodwill = partOf(goodwill, value, notRefunded);
  const payable = amount.minus(forGoodwill).atLeastZero();
  // Conversions round, so the return that takes all the rest takes the remainders.
  const isLast = !rest.exceeds(amount);
  const offDue = Money.min(isLast ? amount : payable, unpaid);
  const back = payable.minus(offDue).atLeastZero();
  const paidFor = rest.minus(unpaid).minus(goodwill).atLeastZero();
  const inEach = (currency: Currency): Repayment => {
    const [none, uncharged] = [Money.zero(currency), balance.uncharged(currency)];
    // A shortfall is an operator's to refund.
    const kept = keptForGoods(basis, currency).plus(Money.min(none, uncharged)).atLeastZero();
    const whole = partOf(uncharged.atLeastZero(), value, notRefunded);
    const adjustment = partOf(whole, amount, forGoodwill);
    const refund = isLast ? kept : back.isZero() ? none : partOf(kept, back, paidFor);
    return {
      share: adjustment.plus(refund),
      ...adjusted(balance, adjustment),
      offDue: none,
      overLimit: none,
      refund,
    };
  };
  const overLimit = back.minus(paidFor).atLeastZero();
  return [{ ...inEach(order.currency), offDue, overLimit }, inEach(other)];
}

/** The worth of uncharged goodwill, without the part that is for money charged beside a points order's total. */
function goodwillOnTotal({ standing: { order }, balance }: Basis): Money {
  const [scale] = scalesOf(order, []);
  const all = scale.amount(scale.worth(scale.currencies.map(balance.uncharged)), order.currency);
  return fractionOf(all.atLeastZero(), totalOf(order).minor, scale.total);
}

/** What is owed for something else, or was written off, cannot pay a return as well. A canceled order owes all of it. */
function keptForGoods({ standing: { order, limit }, balance }: Basis, currency: Currency): Money {
  const owed = order.state === 'canceled' ? [] : balance.toRepay;
  const notForGoods = [...owed, ...order.writtenOff.map(({ amount }) => amount)];
  const [scale] = scalesOf(order, []);
  return keptIn(limit, scale, currency).minus(Money.sumIn(notForGoods, currency)).atLeastZero();
}

function adjusted(
  balance: Balance,
  adjustment: Money,
): Pick<Repayment, 'adjustment' | 'adjustmentForRefunds'> {
  const goodwill = balance.uncharged(adjustment.currency).atLeastZero();
  const refunds = Money.min(goodwill, balance.unchargedRefunds(adjustment.currency));
  return {
    adjustment,
    adjustmentForRefunds: Money.min(adjustment, partOf(refunds, adjustment, goodwill)),
  };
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
