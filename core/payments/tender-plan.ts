import type { Currency } from '../money/currency.ts';
import { Money } from '../money/money.ts';
import { checkFits, type Due } from '../orders/due.ts';
import { conflict, Refusal, required } from '../refusal.ts';

export interface Offer {
  currency: Currency;
  requested: Money | null;
  /** Null for a card, whose funds only its processor knows. */
  available: Money | null;
}

export interface TenderPlan {
  amounts: Money[];
  fallsShort: boolean;
}

/**
 * Decides what each tender pays. Named amounts are set aside first, so that an open-ended gift card
 * does not eat the share of a card behind it. The others then pay what they can, in order.
 * `currencies` are those in which the order can be paid, its own first.
 */
export function planTenders(
  due: Due,
  currencies: readonly Currency[],
  offers: readonly Offer[],
  partial: boolean,
): TenderPlan {
  const own = required(currencies[0], 'currency');
  const covers = (amounts: Money[]): boolean => currencies.every((it) => due(it, amounts).isZero());
  if (covers([])) {
    const message = 'Nothing is due: the order is paid, or a payment in flight covers it.';
    const details = { due: due(own).toString(), currency: own.code };
    throw conflict('nothing_due', message, { field: 'orderId', details });
  }
  const taken = offers.flatMap(({ requested }) => requested ?? []);
  checkFits(due, taken, own);
  const amounts = offers.map(({ currency, requested, available }) => {
    if (requested) return requested;
    const left = due(currency, taken);
    const share = Money.min(left, available ?? left).atLeastZero();
    taken.push(share);
    return share;
  });
  const overdrawn = offers.some(({ requested, available }) =>
    requested && available ? requested.exceeds(available) : false,
  );
  const uncovered = partial ? amounts.every((amount) => amount.isZero()) : !covers(amounts);
  return { amounts, fallsShort: overdrawn || uncovered };
}

/**
 * Has a card that would be left less than its processor's minimum ask for that minimum, if the tenders
 * that pay as much as they can are then able to pay the rest.
 */
export function withMinimums<T extends Offer>(
  offers: readonly T[],
  minimums: readonly (Money | undefined)[],
  plan: (offers: readonly T[]) => TenderPlan,
): readonly T[] {
  return minimums.reduce((current, minimum, index) => {
    const [offer, { amounts, fallsShort }] = [required(current[index], 'offer'), plan(current)];
    const share = required(amounts[index], 'planned amount');
    if (fallsShort || offer.requested || !share.isPositive() || !minimum?.exceeds(share))
      return current;
    const raised = current.with(index, { ...offer, requested: minimum });
    try {
      return plan(raised).fallsShort ? current : raised;
    } catch (error) {
      // Less than the minimum is due, beside the amounts that were named.
      if (error instanceof Refusal) return current;
      throw error;
    }
  }, offers);
}
