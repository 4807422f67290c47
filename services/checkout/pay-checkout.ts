import { conflict } from '../../core/refusal.ts';
import { wake } from '../../core/workflows/messages.ts';
import { saveCheckout } from '../../db/checkout/checkouts.ts';
import type { Tx } from '../../db/client/database.ts';
import { getOrder } from '../../db/orders/orders.ts';
import { createPayment, type TenderInput } from '../payments/create-payment.ts';
import { completeCheckout } from './complete-checkout.ts';
import { type Basket, fingerprintOf } from './load-basket.ts';

export interface Intent {
  /** Of the basket that the shopper saw. */
  fingerprint: string;
  /** A saved source. Without one, the processor's own page takes the card. */
  sourceId: string | undefined;
  returnUrl: string;
  /** The custom fields, once they have been accepted. */
  answers: Record<string, string>;
}

/**
 * Starts a payment for the amounts that the shopper saw, or refuses if they have changed. An order
 * that comes to nothing is placed without one.
 */
export async function payCheckout(tx: Tx, basket: Basket, intent: Intent): Promise<void> {
  const { checkout, quote, payerId } = basket;
  if (intent.fingerprint !== fingerprintOf(basket))
    throw conflict('basket_changed', 'Something has changed. Check the amounts, and pay again.');
  if (quote.missing)
    throw conflict('insufficient_funds', `${quote.missing.describe()} more are needed.`);
  if (basket.isFree) return placeFree(tx, basket, intent);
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
    payerId,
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

/** No money moves, so the checkout completes here, and its workflow is only told to end. */
async function placeFree(tx: Tx, { checkout, payerId }: Basket, intent: Intent): Promise<void> {
  const terms = { ...checkout.terms, metadata: { ...checkout.terms.metadata, ...intent.answers } };
  await completeCheckout(tx, { ...checkout, terms, payerId, paymentId: null });
  await tx.enqueue(wake('checkout', checkout, 'placed with nothing to pay'));
}

function cardOffer({ quote, sources }: Basket, { sourceId }: Intent): TenderInput[] {
  const terms = { requested: null, at: 'card' };
  if (!quote.byCard) return [];
  if (!sourceId) return [{ ...terms, type: 'card', sealedToken: null, processorId: null }];
  if (!sources.some(({ id }) => id === sourceId))
    throw conflict('source_unusable', 'That card cannot be used here. Sign in again.');
  return [{ ...terms, sourceId }];
}
