import { type Account, available, stateOfAccount } from '../../core/accounts/account.ts';
import { Money } from '../../core/money/money.ts';
import { currenciesOf } from '../../core/orders/due.ts';
import { conflict, invalid } from '../../core/refusal.ts';
import { saveCheckout } from '../../db/checkout/checkouts.ts';
import type { Tx } from '../../db/client/database.ts';
import type { Basket } from './load-basket.ts';

const MAX_ACCOUNTS = 8;

export async function applyGiftCard(tx: Tx, basket: Basket, card: Account): Promise<void> {
  const refuse = (why: string): Error => conflict('gift_card_unusable', `This gift card ${why}.`);
  const state = stateOfAccount(card, tx.now);
  if (state !== 'active') throw refuse(`is ${state}`);
  if (!currenciesOf(basket.order).some((currency) => card.balance.isIn(currency)))
    throw refuse(`is in ${card.balance.currency.code}`);
  if (!available(card, tx.now).isPositive()) throw refuse('has nothing left on it');
  await apply(tx, basket, card, null);
}

export async function applyAccount(
  tx: Tx,
  basket: Basket,
  id: string,
  text: string,
): Promise<void> {
  if (basket.checkout.accounts.some((applied) => applied.id === id)) return;
  const offer = basket.accounts.find(({ account }) => account.id === id);
  if (!offer)
    throw conflict('account_unusable', 'That balance cannot be used here. Sign in again.');
  const { account, available: has } = offer;
  const amount = text.trim()
    ? Money.parsePositive(text.trim(), account.balance.currency, 'The amount')
    : null;
  if (amount?.exceeds(has)) throw invalid('invalid_amount', `You have ${has.describe()}.`);
  await apply(tx, basket, account, amount);
}

export async function removeAccount(tx: Tx, { checkout }: Basket, id: string): Promise<void> {
  await saveCheckout(tx, {
    ...checkout,
    accounts: checkout.accounts.filter((applied) => applied.id !== id),
  });
}

async function apply(
  tx: Tx,
  { checkout }: Basket,
  account: Account,
  amount: Money | null,
): Promise<void> {
  const others = checkout.accounts.filter(({ id }) => id !== account.id);
  if (others.length >= MAX_ACCOUNTS)
    throw conflict('too_many_tenders', `At most ${MAX_ACCOUNTS} balances can be applied.`);
  await saveCheckout(tx, { ...checkout, accounts: [...others, { id: account.id, amount }] });
}
