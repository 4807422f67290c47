import { isPoints } from '../money/currency.ts';
import { Money } from '../money/money.ts';
import { currenciesOf, type Due } from '../orders/due.ts';
import type { Order } from '../orders/order.ts';

/** What the shopper is shown before paying, and what the payment is then started with. */
export interface Quote<Fund> {
  shares: { fund: Fund; amount: Money }[];
  /** What is left for a card. Null if nothing is. */
  byCard: Money | null;
  /** Points that nothing covers, on an order whose points cannot be paid in money. */
  missing: Money | null;
}

/** Each fund in turn pays as much as it has of what is left, once `forCard` has been set aside. */
export function quoteFor<Fund extends { available: Money }>(
  order: Order,
  due: Due,
  funds: readonly Fund[],
  forCard?: Money,
): Quote<Fund> {
  const taken: Money[] = forCard ? [forCard] : [];
  const take = (amount: Money): Money => {
    taken.push(amount);
    return amount;
  };
  const shares = funds.map((fund) => ({
    fund,
    amount: take(Money.min(fund.available, due(fund.available.currency, taken))),
  }));
  const money = currenciesOf(order).find((currency) => !isPoints(currency));
  const byCard = money && take(due(money, taken)).plus(forCard ?? Money.zero(money));
  const missing = due(order.currency, taken);
  return {
    shares,
    byCard: byCard?.isPositive() ? byCard : null,
    missing: missing.isPositive() ? missing : null,
  };
}
