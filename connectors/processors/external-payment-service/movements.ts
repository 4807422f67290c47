import { isoCurrency } from '../../../core/money/currency.ts';
import { Money } from '../../../core/money/money.ts';
import type { Movement } from '../../../core/processors/movement.ts';
import { invalid } from '../../../core/refusal.ts';
import type { Settings } from './config.ts';
import type { ServiceMovement } from './protocol.ts';

/** Reads the cross-reference backwards, and goes by major units in case the service counts in other digits. */
function amountOf(
  { amount, currency, currencyDigits: digits }: Extract<ServiceMovement, { amount: string }>,
  { currencyCodes }: Settings,
): Money {
  const ours = Object.keys(currencyCodes).filter((code) => currencyCodes[code] === currency);
  if (ours.length > 1)
    throw invalid('invalid_event', `The currency "${currency}" may be ${ours.join(' or ')}.`);
  const [code = currency] = ours;
  const major = Money.fromMinor(amount, { code, digits }).toString();
  return Money.parse(major, isoCurrency(code) ?? { code, digits }, "A movement's amount");
}

/** Throws a `Refusal` for an amount that cannot be put in our terms. */
export function movementOf(told: ServiceMovement, settings: Settings): Movement {
  const fact = {
    reference: told.transactionId,
    authorization: {
      key: told.authorizationRequestId ?? undefined,
      reference: told.authorizationTransactionId,
    },
    occurredAt: new Date(told.occurredAt),
  };
  if (told.type === 'dispute')
    return {
      ...fact,
      type: 'dispute',
      amount: amountOf(told, settings),
      state: told.state,
      answered: told.answered ?? false,
      reason: told.reason ?? null,
      respondBy: told.respondBy ? new Date(told.respondBy) : null,
      url: told.url ?? null,
    };
  const requested = { ...fact, key: told.requestId ?? undefined };
  switch (told.type) {
    case 'deposit':
      return { ...requested, type: 'capture', amount: amountOf(told, settings) };
    case 'return':
      return {
        ...requested,
        type: 'refund',
        amount: amountOf(told, settings),
        failureCode: told.failureCode ?? undefined,
      };
    case 'reversal':
      return { ...requested, type: 'release', cause: told.lapsed ? 'lapsed' : 'canceled' };
  }
}
