/**
 * An intent is created unconfirmed, which holds nothing, and confirmed in a second call. So we know
 * its id before any money is at stake, and can always look it up or cancel it.
 */

import type Stripe from 'stripe';
import type { Outcome } from '../../../core/processors/operation.ts';
import type { ProcessorRequest } from '../processor.ts';
import { KEY, ofIntent } from './outcomes.ts';

export type Priced = ProcessorRequest & { units: number };

/** Returns the id of the intent, or of the Checkout session that will make one. The same on every call. */
export async function open(
  stripe: Stripe,
  { key, reference, token, units, amount, orderId, returnUrl }: Priced,
): Promise<string> {
  if (reference) return reference;
  const currency = amount.currency.code.toLowerCase();
  const metadata = { [KEY]: key, order_id: orderId };
  const options = { idempotencyKey: key };
  if (token === null) {
    const session = await stripe.checkout.sessions.create(
      {
        mode: 'payment',
        allowed_payment_method_types: ['card'],
        line_items: [
          {
            quantity: 1,
            price_data: {
              currency,
              unit_amount: units,
              product_data: { name: `Order ${orderId}` },
            },
          },
        ],
        payment_intent_data: {
          capture_method: 'manual',
          metadata: { ...metadata, tenderflow_hosted: 'true' },
        },
        metadata,
        success_url: returnUrl,
        cancel_url: returnUrl,
      },
      options,
    );
    return session.id;
  }
  // A saved card's token also names the Stripe customer that it is attached to.
  const [payment_method, customer] = token.split('/');
  const intent = await stripe.paymentIntents.create(
    {
      amount: units,
      currency,
      payment_method,
      customer,
      capture_method: 'manual',
      allowed_payment_method_types: ['card'],
      metadata,
    },
    options,
  );
  return intent.id;
}

export async function confirm(
  stripe: Stripe,
  id: string,
  { key, returnUrl, subsequent }: Priced,
): Promise<Outcome> {
  if (id.startsWith('cs_')) return look(stripe, id);
  const presence = subsequent ? { off_session: true } : { return_url: returnUrl };
  const outcome = ofIntent(
    await stripe.paymentIntents.confirm(id, presence, { idempotencyKey: `${key}:confirm` }),
  );
  // Without a return address Stripe has no page for the challenge, and the customer could not finish.
  const stuck = outcome.state === 'requiresAction' && !outcome.actionUrl && !returnUrl;
  return stuck ? { state: 'declined', code: 'return_url_required' } : outcome;
}

export async function look(stripe: Stripe, id: string): Promise<Outcome> {
  if (!id.startsWith('cs_')) return ofIntent(await stripe.paymentIntents.retrieve(id));
  const { status, url, payment_intent } = await stripe.checkout.sessions.retrieve(id);
  if (status === 'open') return { state: 'requiresAction', reference: id, actionUrl: url };
  return status === 'complete' && typeof payment_intent === 'string'
    ? look(stripe, payment_intent)
    : { state: 'declined', code: 'expired' };
}

export async function release(stripe: Stripe, id: string, key: string): Promise<Outcome> {
  const released: Outcome = { state: 'approved', reference: id };
  if (id.startsWith('cs_')) {
    const { status, payment_intent } = await stripe.checkout.sessions.retrieve(id);
    if (status === 'complete' && typeof payment_intent === 'string')
      return release(stripe, payment_intent, key);
    if (status === 'open')
      await stripe.checkout.sessions.expire(id, {}, { idempotencyKey: `${key}:expire` });
    return released;
  }
  // Stripe cancels an authorization itself when it lapses.
  if ((await stripe.paymentIntents.retrieve(id)).status !== 'canceled')
    await stripe.paymentIntents.cancel(id, {}, { idempotencyKey: key });
  return released;
}
