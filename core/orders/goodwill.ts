/** Money that went back without goods coming back, and how much of it returns have been charged for. */
import type { Decimal } from 'decimal.js';
import { Exact, Money } from '../money/money.ts';
import { sumOfParts } from '../refunds/limit.ts';
import type { RefundPart } from '../refunds/refund.ts';
import type { Repayment } from '../returns/return.ts';
import { fractionOf, type Scale } from './scale.ts';
import {
  isGoodwill,
  isPlain,
  ofStartedReturns,
  partsGoingBack,
  type Standing,
} from './standing.ts';

export interface Goodwill {
  /** Appeasements, refunds that were sent as goodwill, and plain refunds that a return was charged for. */
  certain: Decimal;
  /** The other plain refunds, which count first towards what is owed. */
  free: Decimal;
  /** Given how much of `free` no debt has used up. */
  unchargedWith(spare: Decimal): { uncharged: Money[]; unchargedRefunds: Money[] };
}

/** A part that was converted is worth what was asked for, so that its rounding is not owed afterwards. */
export function worthOfParts({ worth }: Scale, parts: readonly RefundPart[]): Decimal {
  return worth(parts.map(({ amount, conversion }) => conversion?.from ?? amount));
}

export function goodwillOf(standing: Standing, scale: Scale): Goodwill {
  const [explicit, plain] = [
    partsGoingBack(standing.refunds.filter(isGoodwill)),
    partsGoingBack(standing.refunds.filter(isPlain)),
  ];
  const byCurrency = scale.currencies.map((currency) => {
    const ofReturns = (figure: keyof Repayment): Money =>
      Money.sumIn(ofStartedReturns(standing, figure), currency);
    const [given, refunded] = [sumOfParts(explicit, currency), sumOfParts(plain, currency)];
    // If an appeasement that a return was charged for has failed, a plain refund stands in for it.
    const charged = Money.min(
      refunded,
      Money.max(ofReturns('adjustmentForRefunds'), ofReturns('adjustment').minus(given)),
    );
    const free = refunded.minus(charged);
    const own = plain.filter(({ amount }) => amount.isIn(currency));
    return {
      free,
      freeWorth: free.isZero()
        ? new Exact(0)
        : worthOfParts(scale, own).times(free.minor).div(refunded.minor),
      uncharged: given.plus(charged).minus(ofReturns('adjustment')),
    };
  });
  const free = Exact.sum(...byCurrency.map(({ freeWorth }) => freeWorth));
  return {
    certain: worthOfParts(scale, [...explicit, ...plain]).minus(free),
    free,
    unchargedWith(spare) {
      const unchargedRefunds = byCurrency.map((it) => fractionOf(it.free, spare, free));
      return {
        unchargedRefunds,
        uncharged: [...unchargedRefunds, ...byCurrency.map((it) => it.uncharged)],
      };
    },
  };
}
