import { type Checkout, type Credit, withCredit } from '../../core/checkout/session.ts';
import { Money } from '../../core/money/money.ts';
import { conflict, invalid } from '../../core/refusal.ts';
import { wake } from '../../core/workflows/messages.ts';
import { findEndpoint } from '../../db/callbacks/endpoints.ts';
import { saveCheckout } from '../../db/checkout/checkouts.ts';
import { beingRemoved, markClosingIfFree, othersWithCredit } from '../../db/checkout/credits.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockById } from '../../db/locks.ts';
import { attachCredit } from './attach-credit.ts';
import type { Basket } from './load-basket.ts';
import { removeCredit } from './remove-credit.ts';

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

function creditAt({ checkout, credits }: Basket, index: string): Credit {
  const credit = checkout.credits[Number(index)];
  if (!credit || !credits.includes(credit))
    throw invalid('invalid_request', 'There is no such credit.');
  return credit;
}

/**
 * A line of credit is on one checkout at a time. A shopper who went back to the cart has left it on an
 * earlier one, which is now ended. False until that has let go of it.
 */
async function claimCredit(tx: Tx, checkout: Checkout, { upstreamId }: Credit): Promise<boolean> {
  await lockById(tx, `credit ${checkout.merchantId} ${upstreamId}`);
  const others = await othersWithCredit(tx, checkout, upstreamId);
  for (const other of others) {
    await markClosingIfFree(tx, other);
    await tx.enqueue(wake('checkout', other, 'credit wanted elsewhere'));
  }
  return others.length === 0 && !(await beingRemoved(tx, checkout)).includes(upstreamId);
}
