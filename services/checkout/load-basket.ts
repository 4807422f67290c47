/** Everything that the checkout page shows, as one shopper may see it. */

import { type Account, available } from '../../core/accounts/account.ts';
import { type Quote, quoteFor } from '../../core/checkout/quote.ts';
import type { Checkout, Credit } from '../../core/checkout/session.ts';
import { Money } from '../../core/money/money.ts';
import type { Due } from '../../core/orders/due.ts';
import type { Order } from '../../core/orders/order.ts';
import type { Payment } from '../../core/payments/payment.ts';
import type { Tender } from '../../core/payments/tender.ts';
import { Refusal } from '../../core/refusal.ts';
import type { Source } from '../../core/sources/source.ts';
import { getAccount, listAccounts } from '../../db/accounts/accounts.ts';
import { latestPayment } from '../../db/checkout/checkouts.ts';
import { beingRemoved } from '../../db/checkout/credits.ts';
import type { Db } from '../../db/client/connection.ts';
import { getOrder, orderOf } from '../../db/orders/orders.ts';
import { tendersOfOrder } from '../../db/payments/tenders.ts';
import { listProcessors } from '../../db/processors/processors.ts';
import { digest } from '../../db/secrets.ts';
import { getSettings } from '../../db/settings/merchants.ts';
import { listSources } from '../../db/sources/sources.ts';
import { payableIn } from '../orders/find-rate.ts';
import { loadDue } from '../orders/load-due.ts';
import { minimumFor } from '../processors/find-minimum.ts';
import { canPlaceFree } from './can-place-free.ts';

export type AccountFund = { account: Account; available: Money };
export type Fund = AccountFund | { credit: Credit; available: Money };

export interface Basket {
  checkout: Checkout;
  /** With the rate that its points would have, if the shopper paid now. */
  order: Order;
  due: Due;
  /** The order comes to nothing, and has yet to be placed. */
  isFree: boolean;
  payment: Payment | undefined;
  quote: Quote<Fund>;
  /** The shopper, unless the order is someone else's. */
  payerId: string | null;
  /** Their accounts that could still be applied, and their saved sources. */
  accounts: AccountFund[];
  sources: Source[];
  credits: Credit[];
  creditsBeingRemoved: string[];
}

const PAGE = { limit: 50 };

export async function loadBasket(
  db: Db,
  checkout: Checkout,
  shopperId: string | null,
  now: Date,
): Promise<Basket> {
  const { merchantId } = checkout;
  let order = await getOrder(db, orderOf(checkout));
  const tenders = await tendersOfOrder(db, order);
  const payerId = (order.customerId ?? shopperId) === shopperId ? shopperId : null;
  const owner = payerId && { merchantId, customerId: payerId };
  const mayMix = (await getSettings(db, merchantId)).createOrderForLoggedInAtCheckout;
  const paying = { db, tenders, mayMix };

  // Credit that was offered for a customer's order is that customer's.
  const isTheirs = checkout.customerId === null || checkout.customerId === payerId;
  const credits = isTheirs ? checkout.credits.filter(({ name }) => name !== null) : [];
  const funds: Fund[] = credits.flatMap((credit) =>
    credit.state === 'attached' && credit.amount ? { credit, available: credit.amount } : [],
  );
  for (const { id, amount } of checkout.accounts) {
    const account = await getAccount(db, { merchantId, id });
    // What one shopper applied does not count for the next one at the same link.
    const next =
      (account.type === 'giftCard' || account.customerId === payerId) &&
      (await payableFrom(paying, order, account));
    if (!next) continue;
    order = next;
    const has = available(account, now);
    funds.push({ account, available: Money.min(has, amount ?? has) });
  }
  const hasPoints = funds.some((fund) => 'account' in fund && fund.account.type === 'points');
  const accounts: AccountFund[] = [];
  for (const account of owner ? await listAccounts(db, owner, PAGE) : []) {
    const isApplied =
      checkout.accounts.some(({ id }) => id === account.id) ||
      (hasPoints && account.type === 'points');
    if (
      !isApplied &&
      available(account, now).isPositive() &&
      (await payableFrom(paying, order, account))
    )
      accounts.push({ account, available: available(account, now) });
  }
  const due = await loadDue(db, order);
  const sources = owner ? await listSources(db, owner, PAGE) : [];
  return {
    checkout,
    order,
    due,
    isFree: await canPlaceFree(db, order),
    payment: await latestPayment(db, checkout),
    quote: await quoteWithMinimum(db, checkout, order, due, funds),
    payerId,
    credits,
    accounts,
    sources: sources.filter(({ state }) => state === 'chargeable'),
    creditsBeingRemoved: await beingRemoved(db, checkout),
  };
}

/** Leaves the card its processor's minimum, if that much is due. */
async function quoteWithMinimum(
  db: Db,
  { merchantId, terms: { options } }: Checkout,
  order: Order,
  due: Due,
  funds: readonly Fund[],
): Promise<Quote<Fund>> {
  const quote = quoteFor(order, due, funds);
  const { byCard } = quote;
  if (!byCard || funds.length === 0) return quote;
  const card = { amount: byCard, payType: options.payType ?? 'card', processorId: null };
  const minimum = minimumFor(await listProcessors(db, { merchantId }), card, options);
  const helps = minimum?.exceeds(byCard) && !minimum.exceeds(due(minimum.currency));
  return helps ? quoteFor(order, due, funds, minimum) : quote;
}

/** The order as it would be if this account paid it, or undefined if it cannot. */
async function payableFrom(
  { db, tenders, mayMix }: { db: Db; tenders: Tender[]; mayMix: boolean },
  order: Order,
  { type, balance }: Account,
): Promise<Order | undefined> {
  if (type === 'points' && !balance.isIn(order.currency) && !mayMix) return undefined;
  return payableIn(db, order, tenders, balance.currency, 'account').catch((error: unknown) =>
    error instanceof Refusal ? undefined : Promise.reject(error),
  );
}

/** Differs whenever paying would take other amounts than those shown, or would be another attempt. */
export function fingerprintOf({ checkout, quote }: Basket): string {
  const shares = quote.shares.map(({ fund, amount }) => [
    'credit' in fund ? fund.credit.sourceId : fund.account.id,
    amount.describe(),
  ]);
  return digest(JSON.stringify([checkout.paymentId, shares, quote.byCard?.describe()])).toString(
    'hex',
    0,
    12,
  );
}
