/** What the shop has come to owe on an order, what has paid that since, and how the rest can go back. */

import type { Decimal } from 'decimal.js';
import type { Currency } from '../money/currency.ts';
import { Exact, Money } from '../money/money.ts';
import type { RefundLimit } from '../refunds/limit.ts';
import { outstanding } from '../returns/return.ts';
import { worthOfParts } from './goodwill.ts';
import type { Order } from './order.ts';
import { fractionOf, type Scale } from './scale.ts';
import { isPlain, partsGoingBack, type Standing } from './standing.ts';

interface UnpaidReturn {
  id: string;
  /** What its own refund has not paid. */
  amounts: Money[];
  /** The worth of that which nothing else has paid either. */
  left: Decimal;
}

export interface Debts {
  writtenOff: Decimal;
  /** What is left of the plain refunds, and so is goodwill. */
  spare: Decimal;
  /** The latest first. */
  unpaidReturns: UnpaidReturn[];
}

export function writtenOffFor({ writtenOff }: Order, returnId: string | null): Money[] {
  return writtenOff.flatMap((it) => (it.returnId === returnId ? it.amount : []));
}

/**
 * `excess` was paid beyond the price, because the order has shrunk or is canceled. Any plain refund
 * pays that, whichever came first. A return is paid only by one that was made after its own refund
 * began: what the customer had before then was goodwill, and a failure does not take that from them.
 */
export function settleDebts(
  standing: Standing,
  scale: Scale,
  excess: Decimal,
  plain: Decimal,
): Debts {
  const { order, refunds, returns } = standing;
  let [forgiven, spare, usedByReturns] = [new Exact(0), plain, new Exact(0)];
  const settle = (
    returnId: string | null,
    debt: Decimal,
    most: Decimal,
  ): { refunded: Decimal; left: Decimal } => {
    const writtenOff = Exact.min(debt, scale.worth(writtenOffFor(order, returnId)));
    const refunded = Exact.min(debt.minus(writtenOff), spare, most);
    [forgiven, spare] = [forgiven.plus(writtenOff), spare.minus(refunded)];
    return { refunded, left: debt.minus(writtenOff).minus(refunded) };
  };
  settle(null, excess, plain);
  const unpaidReturns = refunds
    .toSorted((a, b) => b.createdAt.getTime() - a.createdAt.getTime())
    .flatMap((refund) => {
      const stored = refund.kind === 'return' && returns.find(({ id }) => id === refund.id);
      if (!stored) return [];
      const amounts = outstanding(stored, refund).filter((amount) =>
        scale.currencies.some((it) => amount.isIn(it)),
      );
      const later = refunds.filter((it) => isPlain(it) && it.createdAt >= refund.createdAt);
      const { refunded, left } = settle(
        stored.id,
        scale.worth(amounts),
        worthOfParts(scale, partsGoingBack(later)).minus(usedByReturns),
      );
      usedByReturns = usedByReturns.plus(refunded);
      return left.gt(0) ? { id: stored.id, amounts, left } : [];
    });
  return { writtenOff: forgiven, spare, unpaidReturns };
}

/**
 * What the customer can still be owed in one currency. A chargeback that has taken more than was paid
 * in the other has given them that much of it already.
 */
export function keptIn(limit: RefundLimit, scale: Scale, currency: Currency): Money {
  const left = limit.left(currency);
  const beyond = scale.worth(
    scale.currencies.filter((it) => !left.isIn(it)).map((it) => limit.beyond(it)),
  );
  // Without a rate, neither currency says anything of the other.
  if (beyond.isZero() || scale.currencies.length === 1) return left;
  return scale.amount(scale.worth([left]).minus(beyond), currency).atLeastZero();
}

/** Returns go back as they were worked out. The rest goes in the order's own currency, as far as that can. */
export function repaymentOf(
  { limit }: Standing,
  scale: Scale,
  owed: Decimal,
  isEverything: boolean,
  unpaidReturns: readonly UnpaidReturn[],
  unpaid: Decimal,
): { toRepay: Money[]; owedFor: Map<string, Money[]>; setOff: Map<string, Money[]> } {
  const planned: Money[] = [];
  const plan = (wanted: Money): Money => {
    const amount = Money.min(
      wanted,
      keptIn(limit, scale, wanted.currency).minus(Money.sumIn(planned, wanted.currency)),
    );
    planned.push(amount);
    return amount;
  };
  const rest = (): Decimal => Exact.max(0, owed.minus(scale.worth(planned)));
  const [owedFor, setOff] = [new Map<string, Money[]>(), new Map<string, Money[]>()];
  let toSetOff = unpaid;
  for (const { id, amounts, left } of unpaidReturns) {
    // Less, if the order has grown since, and so the customer owes something too.
    const part = left.minus(rest()).lt(scale.grain) ? left : rest();
    const off = Exact.min(left.minus(part), toSetOff);
    toSetOff = toSetOff.minus(off);
    setOff.set(
      id,
      amounts.map((amount) => fractionOf(amount, off, scale.worth(amounts))),
    );
    owedFor.set(
      id,
      amounts.map((amount) => plan(fractionOf(amount, part, scale.worth(amounts)))),
    );
  }
  for (const currency of scale.currencies) {
    if (isEverything) plan(limit.left(currency));
    else plan(scale.amount(rest(), currency));
  }
  return { toRepay: Money.sumsOf(planned), owedFor, setOff };
}
