/**
 * What an order stands at. Everything that moves an order's money asks this, and nothing else works
 * any of it out. `docs/orders.md` has a worked example.
 */

import type { Decimal } from 'decimal.js';
import type { Currency } from '../money/currency.ts';
import { Exact, Money } from '../money/money.ts';
import { hasStarted } from '../returns/return.ts';
import { returnableQuantity } from '../returns/shares.ts';
import { repaymentOf, settleDebts, writtenOffFor } from './debts.ts';
import { claimsOn, type Due, dueInEach, dueOn } from './due.ts';
import { goodwillOf, worthOfParts } from './goodwill.ts';
import { fractionOf, type Scale, scalesOf, tidy } from './scale.ts';
import { ofStartedReturns, paidOn, partsGoingBack, type Standing, takenOn } from './standing.ts';

export interface Balance {
  /** What the customer should end up paying. */
  price: Money;
  /** What was paid, less all that has gone back or is on its way. */
  kept: Money;
  /** What a new payment can collect. */
  due: Due;
  /** The same before payments in flight: where captures stop. */
  collectable: Due;
  /** What the shop must give back, if it all went back in this currency. */
  owed(currency: Currency): Money;
  /** The same, in the currencies in which it can go back. Empty if nothing is owed. */
  toRepay: Money[];
  /** The part of it that belongs to a return whose refund failed. */
  owedFor(returnId: string): Money[];
  /** What such a return no longer pays back, because the customer has that much to pay as well. */
  setOff(returnId: string): Money[];
  /** What was written off after an edit, as far as the order is still paid beyond its total. */
  writtenOff: Money[];
  /** Goodwill that no return has been charged for. Below zero if one was charged for goodwill that then failed. */
  uncharged(currency: Currency): Money;
  /** The part of that which is plain refunds. */
  unchargedRefunds(currency: Currency): Money;
}

export function balanceOf(standing: Standing): Balance {
  const { order, limit, payments } = standing;
  const [own, ...apart] = scalesOf(order, paidOn(standing));
  const main = figuresOf(standing, own);
  const all = [main, ...apart.map((scale) => figuresOf(standing, scale))];
  const inAll = (pick: (figures: Figures) => Money[]): Money[] =>
    all.flatMap(pick).filter((amount) => !amount.isZero());
  const waived = inAll((it) => [it.waived]);
  const isFree =
    standing.returns.length > 0 &&
    all.every(({ price }) => price.isZero()) &&
    isAllReturned(standing);
  const dueAfter = (claims: Money[]): Due =>
    order.state === 'canceled' || isFree ? dueInEach([]) : dueOn(order, [...claims, ...waived]);
  return {
    price: own.amount(main.price, own.currency),
    kept: own.amount(main.kept, own.currency),
    due: dueAfter(claimsOn(payments, limit.tenders)),
    collectable: dueAfter(takenOn(standing)),
    owed(currency) {
      const figures = all.find(({ scale }) =>
        scale.currencies.some(({ code }) => code === currency.code),
      );
      return (
        figures?.scale.amount(figures.scale.worth(figures.toRepay), currency) ??
        Money.zero(currency)
      );
    },
    toRepay: inAll((it) => it.toRepay),
    owedFor: (returnId) => inAll((it) => it.owedFor.get(returnId) ?? []),
    setOff: (returnId) => inAll((it) => it.setOff.get(returnId) ?? []),
    writtenOff: inAll((it) => it.writtenOff),
    uncharged: (currency) =>
      Money.sumIn(
        inAll((it) => it.uncharged),
        currency,
      ),
    unchargedRefunds: (currency) =>
      Money.sumIn(
        inAll((it) => it.unchargedRefunds),
        currency,
      ),
  };
}

interface Figures {
  scale: Scale;
  price: Decimal;
  kept: Decimal;
  /** The part of the total that is unpaid, and is no longer to be paid. */
  waived: Money;
  toRepay: Money[];
  writtenOff: Money[];
  owedFor: Map<string, Money[]>;
  setOff: Map<string, Money[]>;
  uncharged: Money[];
  unchargedRefunds: Money[];
}

const atLeastZero = (worth: Decimal): Decimal => Exact.max(0, worth);

function figuresOf(standing: Standing, scale: Scale): Figures {
  const { order, refunds } = standing;
  const { worth } = scale;
  const total = order.state === 'canceled' ? new Exact(0) : scale.total;
  const paid = worthPaid(standing, scale);
  const goodwill = goodwillOf(standing, scale);
  const forReturns = worth(ofStartedReturns(standing, 'refund'));
  const offDue = worth(ofStartedReturns(standing, 'offDue'));
  const returned = forReturns.plus(offDue);
  const unpaid = atLeastZero(total.minus(paid).minus(offDue));

  // First as if every return had been paid, and no plain refund made that may yet count towards a debt.
  const fullPrice = atLeastZero(total.minus(goodwill.certain).minus(returned));
  const excess = atLeastZero(paid.minus(goodwill.certain).minus(forReturns).minus(fullPrice));
  const debts = settleDebts(standing, scale, excess, goodwill.free);

  const givenBack = partsGoingBack(refunds.filter(({ kind }) => kind !== 'undo'));
  const kept = paid.minus(worthOfParts(scale, givenBack));
  // Goodwill beyond the goods that are left comes out of what was written off.
  const exact = atLeastZero(
    Exact.min(fullPrice.plus(debts.writtenOff).minus(debts.spare), kept.plus(unpaid)),
  );
  // What conversions leave over is no price, once all the goods are back.
  const price = exact.lt(scale.grain) && isAllReturned(standing) ? new Exact(0) : exact;
  const notTaken = worth(paidOn(standing)).minus(worth(takenOn(standing)));
  // A chargeback can leave less than nothing kept. That is the shop's loss, and is not to be collected.
  const toCollect = Exact.min(price.minus(kept), unpaid);
  // Only the undoing of a payment makes money due again, so this is never below zero.
  const waived = atLeastZero(total.plus(notTaken).minus(paid).minus(toCollect));
  const writtenOff = writtenOffFor(order, null);
  return {
    scale,
    price,
    kept,
    waived: scale.amount(waived, scale.currency),
    writtenOff: scale.currencies.map((it) =>
      fractionOf(Money.sumIn(writtenOff, it), tidy(excess), tidy(worth(writtenOff))),
    ),
    ...repaymentOf(
      standing,
      scale,
      kept.minus(price),
      tidy(price).isZero(),
      debts.unpaidReturns,
      unpaid,
    ),
    ...goodwill.unchargedWith(debts.spare),
  };
}

function isAllReturned({ order, returns }: Standing): boolean {
  const started = returns.filter(hasStarted);
  return order.lines.every((line) => returnableQuantity(line, started) === 0);
}

/** A total that was paid in two currencies was paid exactly, whichever way the last amount was rounded. */
function worthPaid(standing: Standing, { worth, total, grain, currencies }: Scale): Decimal {
  const paid = paidOn(standing);
  const offDue = ofStartedReturns(standing, 'offDue');
  const toPay = total.minus(worth(offDue));
  if (currencies.length === 1 || worth(paid).minus(toPay).abs().gte(grain)) return worth(paid);
  const left = dueOn(standing.order, [...paid, ...offDue]);
  return currencies.every((it) => left(it).isZero()) ? toPay : worth(paid);
}
