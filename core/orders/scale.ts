/** How amounts in an order's two currencies are weighed against each other. */

import type { Decimal } from 'decimal.js';
import type { Currency } from '../money/currency.ts';
import { Exact, Money } from '../money/money.ts';
import { minorRate, type Rate, rounded } from '../money/rates.ts';
import { moneyOnlyOf, type Order, totalOf } from './order.ts';

export interface Scale {
  /** Worth is counted in its smallest units, and is not rounded. */
  currency: Currency;
  /** Those that have a worth here, its own first. */
  currencies: Currency[];
  /** The order's total. */
  total: Decimal;
  /** The worth of the coarser currency's smallest unit. Any less than that is rounding. */
  grain: Decimal;
  worth(amounts: readonly Money[]): Decimal;
  /** So much worth, as it is paid back in one of the currencies. */
  amount(worth: Decimal, currency: Currency): Money;
}

/** Dividing by a rate leaves a last digit that must not decide which way an amount rounds. */
export function tidy(worth: Decimal): Decimal {
  return worth.toDecimalPlaces(12);
}

function scaleOf(currency: Currency, total: readonly Money[], rate: Rate | null): Scale {
  const perOther = rate && minorRate(rate);
  const currencies = rate ? [currency, rate.target] : [currency];
  const worth = (amounts: readonly Money[]): Decimal => {
    const own = Money.sumIn(amounts, currency).minor;
    return perOther ? own.plus(Money.sumIn(amounts, rate.target).minor.div(perOther)) : own;
  };
  return {
    currency,
    currencies,
    worth,
    total: worth(total),
    grain: Exact.max(1, perOther ? new Exact(1).div(perOther) : 1),
    amount: (of, it) =>
      rounded(
        tidy(perOther && it.code !== currency.code ? of.times(perOther) : of),
        it,
        'refunded',
      ),
  };
}

/**
 * One, if the order has a rate. Without a rate each currency stands alone: money that a points order
 * charges beside its total, or an imported tender that was priced elsewhere at what it paid.
 */
export function scalesOf(order: Order, paid: readonly Money[]): [Scale, ...Scale[]] {
  const { currency, rate, secondary } = order;
  const total = secondary ? [totalOf(order), moneyOnlyOf(order)] : [totalOf(order)];
  const own = scaleOf(currency, total, rate);
  const apart = Money.sumsOf([...total, ...paid]).filter(
    (sum) => !own.currencies.some((it) => sum.isIn(it)),
  );
  return [own, ...apart.map((sum) => scaleOf(sum.currency, secondary ? total : paid, null))];
}

/** `amount` × `part` ÷ `whole`, as it is paid back. */
export function fractionOf(amount: Money, part: Decimal, whole: Decimal): Money {
  return part.gte(whole)
    ? amount
    : rounded(tidy(amount.minor.times(part).div(whole)), amount.currency, 'refunded');
}
