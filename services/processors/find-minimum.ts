import { traitsOf } from '../../connectors/processors/index.ts';
import { Exact, Money } from '../../core/money/money.ts';
import type { PaymentOptions } from '../../core/payments/payment.ts';
import type { Routed } from '../../core/processors/routing.ts';
import { fits } from '../../core/processors/routing.ts';
import type { StoredProcessor } from '../../db/processors/processors.ts';

/** The least that the processor takes which this card would go to, if it has a minimum. */
export function minimumFor(
  processors: readonly StoredProcessor[],
  card: Routed,
  options: Pick<PaymentOptions, 'providerTags'>,
): Money | undefined {
  const processor = processors.find((it) => fits(it, card, { options }, 'in'));
  const { currency } = card.amount;
  const minimum = processor && traitsOf(processor).minimums[currency.code];
  if (!minimum) return undefined;
  return Money.fromMinor(new Exact(minimum).times(Exact.pow(10, currency.digits)).ceil(), currency);
}
