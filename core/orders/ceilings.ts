import { Money } from '../money/money.ts';
import { requestedOf } from '../payments/capture.ts';
import { hasEnded, type Payment } from '../payments/payment.ts';
import type { Balance } from './balance.ts';
import { fits } from './due.ts';
import { arrivingOn, type Standing } from './standing.ts';

/**
 * Captures stop at the price. By payment in flight: the most that it may capture in all, or null while
 * the order can take all that they claim. Earlier payments and earlier tenders go first.
 */
export function ceilingsOf(
  standing: Standing,
  { collectable }: Balance,
): Map<string, Money[] | null> {
  const open = standing.payments.filter((payment) => !hasEnded(payment));
  const collected = arrivingOn(standing);
  if (fits(collectable, [...collected, ...open.flatMap(unrequested)]))
    return new Map(open.map(({ id }) => [id, null]));
  return new Map(
    open.map((payment) => {
      const allowed = unrequested(payment).map((wanted) => {
        const amount = Money.min(wanted, collectable(wanted.currency, collected));
        collected.push(amount);
        return amount;
      });
      return [payment.id, Money.sumsOf([...requestedOf(payment), ...allowed])];
    }),
  );
}

/** By tender, what no capture has asked for yet. */
function unrequested(payment: Payment): Money[] {
  if (payment.stopping) return [];
  return payment.tenders.map(({ id, amount }) =>
    amount.minus(Money.sumIn(requestedOf(payment, id), amount.currency)),
  );
}
