import type { Money } from '../money/money.ts';
import type { Standing } from '../orders/standing.ts';
import { conflict, required } from '../refusal.ts';
import type { Return } from './return.ts';
import { chargedOn, usedBy } from './shares.ts';

/** A correction gives back no more than was charged and has not gone back. `fresh` has been recalculated. */
export function checkCorrections({ order, returns }: Standing, fresh: Return): void {
  const refuse = (field: string, what: string, asked: Money, most: Money): Error =>
    conflict(
      'correction_exceeds_charged',
      `${asked.describe()} is more than the ${most.describe()} ${what} that can still be paid back.`,
      {
        field,
        details: { refundable: most.toString(), currency: most.currency.code },
      },
    );
  const [charged, used] = [
    chargedOn(order),
    usedBy(
      order,
      returns.filter(({ id }) => id !== fresh.id),
    ),
  ];
  for (const name of ['shipping', 'tax'] as const) {
    const [asked, most] = [fresh.changes[name], charged[name].minus(used[name]).atLeastZero()];
    if (asked?.exceeds(most)) throw refuse(name, `of ${name}`, asked, most);
  }
  const { other } = fresh.changes;
  const { overLimit } = required(fresh.repayments[0], 'repayment');
  if (other?.isPositive() && overLimit.isPositive())
    throw refuse('other', 'beyond the goods', other, other.minus(overLimit).atLeastZero());
}
