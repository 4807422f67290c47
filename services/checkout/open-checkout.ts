import { comesToNothing } from '../../core/checkout/free-order.ts';
import type { Checkout, Credit } from '../../core/checkout/session.ts';
import { Money } from '../../core/money/money.ts';
import { currenciesOf } from '../../core/orders/due.ts';
import { moneyCurrencyOf, type Order } from '../../core/orders/order.ts';
import type { Payment, PaymentOptions } from '../../core/payments/payment.ts';
import { conflict } from '../../core/refusal.ts';
import { later, SECOND_MS } from '../../core/time.ts';
import { start } from '../../core/workflows/messages.ts';
import { insertCheckout } from '../../db/checkout/checkouts.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { newToken } from '../../db/secrets.ts';
import { checkOwnUrls } from '../callbacks/check-own-urls.ts';
import type { Context } from '../context.ts';
import { loadDue } from '../orders/load-due.ts';
import { canPlaceFree } from './can-place-free.ts';

interface CreditInput {
  upstreamId: string;
  amount: string;
  name?: string;
  iconUrl?: string;
  lastFour?: string;
}

/** What it does not name goes to each of the checkout's payments, as their options. */
export interface NewCheckout extends PaymentOptions, Pick<Payment, 'capture' | 'metadata'> {
  upstreamId?: string;
  email?: string;
  successUrl?: string;
  failureUrl?: string;
  expiresInSeconds: number;
  customFields: Checkout['customFields'];
  options: { storeCredits: CreditInput[] };
}

/** The order's lock must be held. Returns the checkout's id. */
export async function openCheckout(
  tx: Tx,
  context: Context,
  order: Order,
  fields: NewCheckout,
  own: Partial<Pick<Checkout, 'ownsOrder' | 'format'>> = {},
): Promise<string> {
  const { merchantId, state } = order;
  const {
    upstreamId = null,
    email = null,
    successUrl = null,
    failureUrl = null,
    expiresInSeconds,
    customFields,
    options,
    capture,
    metadata,
    ...paymentOptions
  } = fields;
  if (state === 'closed' || state === 'canceled')
    throw conflict('order_not_payable', `The order is ${state}.`, { field: 'orderId' });
  const due = await loadDue(tx, order);
  const isCovered = currenciesOf(order).every((currency) => due(currency).isZero());
  if (isCovered && !(await canPlaceFree(tx, order))) {
    const why = comesToNothing(order) ? ', and it has been placed already' : '';
    throw conflict('nothing_due', `Nothing is due on the order${why}.`);
  }
  await checkOwnUrls(tx, context, merchantId, paymentOptions);
  const token = newToken('cs');
  const checkout: Checkout = {
    merchantId,
    id: newId('chk'),
    orderId: order.id,
    customerId: order.customerId,
    ownsOrder: false,
    state: 'open',
    closing: false,
    sealedToken: context.vault.seal(merchantId, token),
    upstreamId,
    email,
    successUrl,
    failureUrl,
    format: null,
    credits: creditsOf(order, options.storeCredits),
    accounts: [],
    customFields,
    terms: { capture, metadata, options: paymentOptions },
    paymentId: null,
    payerId: null,
    expiresAt: later(tx.now, expiresInSeconds * SECOND_MS),
    createdAt: tx.now,
    ...own,
  };
  await insertCheckout(tx, checkout, token);
  await tx.enqueue(
    start(
      'checkout',
      { merchantId, id: checkout.id, expiresAtMs: checkout.expiresAt.getTime() },
      order.id,
    ),
  );
  return checkout.id;
}

function creditsOf(order: Order, given: CreditInput[]): Credit[] {
  return given.map(
    ({ upstreamId, amount, name = null, iconUrl = null, lastFour = null }, index) => {
      const at = `options.storeCredits[${index}].amount`;
      const offered = Money.parsePositive(amount, moneyCurrencyOf(order, at), at);
      return {
        upstreamId,
        name,
        iconUrl,
        lastFour,
        offered,
        state: 'offered',
        amount: null,
        sourceId: null,
      };
    },
  );
}
