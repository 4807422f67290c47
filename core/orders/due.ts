/**
 * What is left of an order's total, in its own currency or in the other. It is worked out afresh from
 * the sums paid in each, and rounded once at the end, so that no run of payments adds up an error.
 */

import type { Decimal } from 'decimal.js';
import { type Currency, isPoints } from '../money/currency.ts';
import { describeAll, Exact, Money } from '../money/money.ts';
import { minorRate, rounded } from '../money/rates.ts';
import { claimsOf, type Payment } from '../payments/payment.ts';
import type { Tender } from '../payments/tender.ts';
import { conflict } from '../refusal.ts';
import { alternateCurrencyOf, moneyOnlyOf, type Order, totalOf } from './order.ts';

/** The most that a tender in this currency can pay, once these further amounts are paid. */
export type Due = (currency: Currency, after?: readonly Money[]) => Money;

/** `claims` are all that is paid, or claimed by a payment in flight. */
export function dueOn(order: Order, claims: readonly Money[]): Due {
  const left = isPoints(order.currency) ? leftOnPointsOrder : leftOnMoneyOrder;
  return (currency, after = []) => {
    const paid = (it: Currency): Decimal => Money.sumIn([...claims, ...after], it).minor;
    const found = left(order, paid).find((amount) => amount.isIn(currency));
    return found?.atLeastZero() ?? Money.zero(currency);
  };
}

/** So much in each currency, and neither can stand in for the other. */
export function dueInEach(amounts: readonly Money[]): Due {
  return (currency, after = []) =>
    Money.sumIn(amounts, currency).minus(Money.sumIn(after, currency)).atLeastZero();
}

type Paid = (currency: Currency) => Decimal;

function leftOnMoneyOrder(order: Order, paid: Paid): Money[] {
  const { currency, rate } = order;
  const [total, money] = [totalOf(order).minor, paid(currency)];
  if (!rate) return [Money.fromMinor(total.minus(money), currency)];
  const [points, perUnit, moneyOnly] = [
    paid(rate.target),
    minorRate(rate),
    moneyOnlyOf(order).minor,
  ];
  const rest = total.minus(money).minus(points.div(perUnit));
  const inMoney = rounded(Exact.max(rest, moneyOnly.minus(money)), currency, 'charged');
  const inPoints = total.minus(Exact.max(money, moneyOnly)).times(perUnit).minus(points);
  return inMoney.isPositive() ? [inMoney, rounded(inPoints, rate.target, 'charged')] : [];
}

function leftOnPointsOrder(order: Order, paid: Paid): Money[] {
  const { currency, rate, secondary } = order;
  const points = totalOf(order).minor.minus(paid(currency));
  if (!secondary) return [Money.fromMinor(points, currency)];
  const moneyOnly = moneyOnlyOf(order);
  const owed = moneyOnly.minus(Money.fromMinor(paid(moneyOnly.currency), moneyOnly.currency));
  if (!rate) return [Money.fromMinor(points, currency), owed];
  const forPoints = owed.negated().atLeastZero().minor;
  const rest = rounded(points.times(minorRate(rate)).minus(forPoints), rate.target, 'charged');
  // Money that was rounded down leaves a sliver of a point, which is not owed.
  if (forPoints.gt(0) && !rest.isPositive()) return [];
  return [
    rounded(points.minus(forPoints.div(minorRate(rate))), currency, 'charged'),
    owed.atLeastZero().plus(rest.atLeastZero()),
  ];
}

export function currenciesOf(order: Order): Currency[] {
  const other = alternateCurrencyOf(order);
  return other ? [order.currency, other] : [order.currency];
}

/** Whether the amounts can all be paid. Rounding can make that depend on which comes first. */
export function fits(due: Due, amounts: readonly Money[]): boolean {
  const sums = Money.sumsOf(amounts);
  return [sums, sums.toReversed()].some((order) =>
    order.every((sum, index) => !sum.exceeds(due(sum.currency, order.slice(0, index)))),
  );
}

export function checkFits(due: Due, amounts: readonly Money[], currency: Currency): void {
  if (fits(due, amounts)) return;
  const left = due(amounts.at(-1)?.currency ?? currency);
  const message = `The tenders add up to ${describeAll(amounts)}, but only ${left.describe()} is due.`;
  throw conflict('amount_exceeds_due', message, {
    field: 'tenders',
    details: { due: left.toString(), currency: left.currency.code },
  });
}

/** How much of an order is spoken for: paid, imported, or claimed by a payment in flight. */
export function claimsOn(payments: readonly Payment[], tenders: readonly Tender[]): Money[] {
  const imported = tenders.filter((tender) => tender.imported && tender.state !== 'released');
  return [...payments.flatMap(claimsOf), ...imported.map(({ amount }) => amount)];
}

/** Whether what is authorized or captured leaves nothing due. What a failed payment took is on its way back. */
export function isCovered(
  order: Order,
  payments: readonly Pick<Payment, 'id' | 'state'>[],
  tenders: readonly Tender[],
): boolean {
  const secured = tenders
    .filter(
      ({ paymentId }) => !payments.some(({ id, state }) => id === paymentId && state === 'failed'),
    )
    .map(({ state, amount, captured }) => (state === 'authorized' ? amount : captured));
  const due = dueOn(order, secured);
  return currenciesOf(order).every((currency) => due(currency).isZero());
}
