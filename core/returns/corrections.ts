import type { Role } from '../access/access.ts';
import { higherRole } from '../access/access.ts';
import { Money } from '../money/money.ts';
import type { Standing } from '../orders/standing.ts';
import { conflict, required } from '../refusal.ts';
import { recalculated } from './repayments.ts';
import type { Changes, Return } from './return.ts';
import { checkChangeable } from './return.ts';
import { chargedOn, sumShares, usedBy } from './shares.ts';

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

export interface Correction {
  name: keyof Changes;
  amount: string;
  field: string;
}

/** An amount that is sent back as we gave it is no change. Of several for one name, the first that is one counts. */
export function changesIn(
  standing: Standing,
  stored: Return,
  corrections: readonly Correction[],
): Changes {
  const { order } = standing;
  const zero = Money.zero(order.currency);
  const shown = [stored, recalculated(standing, stored)].map(({ items }) => ({
    ...sumShares(order, items),
    other: zero,
    fee: zero,
    ...stored.changes,
  }));
  const changes: Changes = {};
  for (const { name, amount, field } of corrections) {
    const asked = Money.parse(amount, order.currency, field);
    if (!shown.some((it) => asked.equals(it[name]))) changes[name] ??= asked;
  }
  return changes;
}

/** `role` is null for an application, whose changes bind nobody. */
export function withCorrections(
  standing: Standing,
  stored: Return,
  changes: Changes,
  role: Role | null,
): Return {
  checkChangeable(stored);
  const next = {
    ...stored,
    changes: { ...stored.changes, ...changes },
    correctedByRole: role ? higherRole(stored.correctedByRole, role) : stored.correctedByRole,
  };
  checkCorrections(standing, recalculated(standing, next));
  return next;
}
