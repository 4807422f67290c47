import { Money } from '../../core/money.ts';

export const USD = { code: 'USD', digits: 2 };
export const usd = (text) => Money.parse(String(text), USD, 'amount');
export const cents = (minor) => Money.fromMinor(String(minor), USD);

export function tender(id, amount, details = {}) {
  const captured = details.state === 'authorized' ? Money.zero(amount.currency) : amount;
  return {
    id,
    type: 'card',
    state: 'captured',
    amount,
    captured,
    accountId: null,
    processorId: 'prc',
    ...details,
  };
}

let parts = 0;
export function part(tenderId, amount, state = 'pending') {
  parts += 1;
  return {
    id: `part${parts}`,
    tenderId,
    amount,
    state,
    route: 'external',
    accountId: null,
    attempt: 1,
  };
}
