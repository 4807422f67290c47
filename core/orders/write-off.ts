/** A write-off stands against the debt that it was made for, and no other. */

import { Money } from '../money/money.ts';
import { balanceOf } from './balance.ts';
import type { Order, WriteOff } from './order.ts';
import type { Standing } from './standing.ts';

const against = (returnId: string | null, amounts: readonly Money[]): WriteOff[] =>
  amounts.filter((amount) => amount.isPositive()).map((amount) => ({ returnId, amount }));

/** The order, with all that it owes written off. */
export function withDebtsWrittenOff(standing: Standing): Order {
  const { order, returns } = standing;
  const { toRepay, owedFor } = balanceOf(standing);
  const ofReturns = returns.flatMap(({ id }) => against(id, owedFor(id)));
  const rest = Money.sumsOf([...toRepay, ...ofReturns.map(({ amount }) => amount.negated())]);
  return { ...order, writtenOff: [...order.writtenOff, ...ofReturns, ...against(null, rest)] };
}

/** For an order that has grown. A write-off lapses with its debt, or it would swallow the next one. */
export function withoutLapsedWriteOffs(standing: Standing): Order {
  const { order } = standing;
  const ofReturns = order.writtenOff.filter(({ returnId }) => returnId !== null);
  if (ofReturns.length === order.writtenOff.length) return order;
  return { ...order, writtenOff: [...ofReturns, ...against(null, balanceOf(standing).writtenOff)] };
}
