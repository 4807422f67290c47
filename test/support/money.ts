import { Money } from '../../core/money/money.ts';

export const USD = { code: 'USD', digits: 2 };
export const usd = (text) => Money.parse(String(text), USD, 'amount');
export const cents = (minor) => Money.fromMinor(String(minor), USD);

/** Plain numbers, so that what a test expects owes nothing to the product's arithmetic. */
export const minorOf = (amount) => Number(amount.toMinor());
export const sum = (numbers) => numbers.reduce((total, it) => total + it, 0);
export const minorIn = (amounts, { code }) =>
  sum(amounts.filter(({ currency }) => currency.code === code).map(minorOf));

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
