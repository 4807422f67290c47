/** What a shopper can do on the checkout page. Each runs under the order's lock, on a fresh basket. */
import { type Account, available, stateOfAccount } from '../../../core/account.ts';
import {
  awaitsMerchant,
  type Credit,
  isInFlight,
  isPaid,
  withCredit,
} from '../../../core/checkout/session.ts';
import { currenciesOf } from '../../../core/due.ts';
import { Money } from '../../../core/money.ts';
import { wake } from '../../../core/processes.ts';
import { conflict, invalid } from '../../../core/refusal.ts';
import { createPayment, type TenderInput } from '../../../db/admission.ts';
import { saveCheckout } from '../../../db/checkouts.ts';
import { attachCredit, claimCredit, removeCredit } from '../../../db/credits.ts';
import type { Tx } from '../../../db/database.ts';
import { findEndpoint } from '../../../db/endpoints.ts';
import { getOrder } from '../../../db/orders.ts';
import { type Basket, fingerprintOf } from './basket.ts';

const MAX_ACCOUNTS = 8;

export function isChangeable({ checkout, payment }: Basket, now: Date): boolean {
  const isOpen = checkout.state === 'open' && !checkout.closing && now < checkout.expiresAt;
  return (
    isOpen && !isInFlight(payment) && !isPaid(payment) && !checkout.credits.some(awaitsMerchant)
  );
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
  const account = basket.accounts.find((own) => own.id === id);
  if (!account)
    throw conflict('account_unusable', 'That balance cannot be used here. Sign in again.');
  const amount = text.trim()
    ? Money.parsePositive(text.trim(), account.balance.currency, 'The amount')
    : null;
  const has = available(account, tx.now);
  if (amount?.exceeds(has)) throw invalid('invalid_amount', `You have ${has.describe()}.`);
  await apply(tx, basket, account, amount);
}

export async function removeAccount(tx: Tx, { checkout }: Basket, id: string): Promise<void> {
  await saveCheckout(tx, {
    ...checkout,
    accounts: checkout.accounts.filter((applied) => applied.id !== id),
  });
}

function creditAt({ checkout, credits }: Basket, index: string): Credit {
  const credit = checkout.credits[Number(index)];
  if (!credit || !credits.includes(credit))
    throw invalid('invalid_request', 'There is no such credit.');
  return credit;
}

/** Asks for no more than is due. Credit is taken before anything else, so only other credit lessens that. */
export async function applyCredit(tx: Tx, basket: Basket, index: string): Promise<void> {
  const { checkout, due, quote } = basket;
  const credit = creditAt(basket, index);
  if (credit.state !== 'offered') return;
  if (!(await claimCredit(tx, checkout, credit))) return;
  const others = quote.shares.filter(({ fund }) => 'credit' in fund).map((share) => share.amount);
  const amount = Money.min(credit.offered, due(credit.offered.currency, others));
  if (amount.isZero()) throw conflict('nothing_due', 'The order is covered already.');
  const asks = await findEndpoint(tx, checkout.merchantId, 'storeCredit');
  const next: Credit = asks
    ? { ...credit, state: 'requested', amount }
    : await attachCredit(tx, checkout, credit, amount);
  await saveCheckout(tx, withCredit(checkout, next));
  if (asks) await tx.enqueue(wake('checkout', checkout, 'credit requested'));
}

export async function dropCredit(tx: Tx, basket: Basket, index: string): Promise<void> {
  const { checkout } = basket;
  const credit = creditAt(basket, index);
  if (credit.state === 'attached')
    await saveCheckout(tx, withCredit(checkout, await removeCredit(tx, checkout, credit)));
}

export interface Intent {
  /** Of the basket that the shopper saw. */
  fingerprint: string;
  /** A saved source. Without one, the processor's own page takes the card. */
  sourceId: string | undefined;
  returnUrl: string;
  /** The custom fields, once they have been accepted. */
  answers: Record<string, string>;
}

function cardOffer({ quote, sources }: Basket, { sourceId }: Intent): TenderInput[] {
  const terms = { requested: null, at: 'card' };
  if (!quote.byCard) return [];
  if (!sourceId) return [{ ...terms, type: 'card', sealedToken: null, processorId: null }];
  if (!sources.some(({ id }) => id === sourceId))
    throw conflict('source_unusable', 'That card cannot be used here. Sign in again.');
  return [{ ...terms, sourceId }];
}

export async function payCheckout(tx: Tx, basket: Basket, intent: Intent): Promise<void> {
  const { checkout, quote, payerId } = basket;
  if (intent.fingerprint !== fingerprintOf(basket))
    throw conflict('basket_changed', 'Something has changed. Check the amounts, and pay again.');
  if (quote.missing)
    throw conflict('insufficient_funds', `${quote.missing.describe()} more are needed.`);
  const shares = quote.shares
    .filter(({ amount }) => amount.isPositive())
    .map(
      ({ fund, amount }): TenderInput => ({
        requested: () => amount,
        at: 'balance',
        ...('credit' in fund
          ? { sourceId: fund.credit.sourceId ?? '' }
          : { account: fund.account }),
      }),
    );
  const paymentId = await createPayment(tx, await getOrder(tx, basket.order), {
    ...checkout.terms,
    partial: false,
    metadata: { ...checkout.terms.metadata, ...intent.answers },
    offers: [...shares, ...cardOffer(basket, intent)],
    options: { ...checkout.terms.options, checkoutId: checkout.id, returnUrl: intent.returnUrl },
  });
  await saveCheckout(tx, {
    ...checkout,
    paymentId,
    payerId,
    closing: checkout.terms.options.number !== undefined,
  });
  if (checkout.terms.options.number)
    await tx.enqueue(wake('checkout', checkout, 'only attempt made'));
}
