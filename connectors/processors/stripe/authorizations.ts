/**
 * An intent is created unconfirmed, which holds nothing, and confirmed in a second call. So we know
 * its id before any money is at stake, and can always look it up or cancel it.
 */

import type Stripe from 'stripe';
import type { Outcome } from '../../../core/processors/operation.ts';
import type { ProcessorRequest } from '../processor.ts';
import { stripeError } from './errors.ts';
import { ofFailure, postHarmless, postOnce } from './keys.ts';
import { idOf, METADATA, ofIntent, type Priced, readToken } from './objects.ts';
import { createCustomer } from './saved-cards.ts';

const WITH_CHARGE = { expand: ['latest_charge'] };

export function isSession(id: string): boolean {
  return id.startsWith('cs_');
}

/** Returns the id of the intent, or of the Checkout session that will make one. The same on every call. */
export async function open(stripe: Stripe, request: Priced): Promise<string> {
  const { key, reference, token, units, amount, orderId, keepsCard } = request;
  if (reference) return reference;
  const currency = amount.currency.code.toLowerCase();
  const metadata = { [METADATA.key]: key, order_id: orderId };
  if (token === null) return openSession(stripe, request, currency, metadata);
  const { method, customer } = readToken(token);
  const params: Stripe.PaymentIntentCreateParams = {
    amount: units,
    currency,
    payment_method: method,
    customer: customer ?? (keepsCard ? await createCustomer(stripe, `${key}:customer`) : undefined),
    capture_method: 'manual',
    allowed_payment_method_types: ['card'],
    metadata,
  };
  return (await postHarmless(key, (options) => stripe.paymentIntents.create(params, options))).id;
}

async function openSession(
  stripe: Stripe,
  { key, units, orderId, returnUrl, keepsCard }: Priced,
  currency: string,
  metadata: Stripe.MetadataParam,
): Promise<string> {
  const product_data = { name: `Order ${orderId}` };
  const params: Stripe.Checkout.SessionCreateParams = {
    mode: 'payment',
    allowed_payment_method_types: ['card'],
    line_items: [{ quantity: 1, price_data: { currency, unit_amount: units, product_data } }],
    customer_creation: keepsCard ? 'always' : undefined,
    payment_intent_data: {
      capture_method: 'manual',
      setup_future_usage: keepsCard ? 'off_session' : undefined,
      metadata: { ...metadata, [METADATA.hosted]: 'true' },
    },
    metadata,
    success_url: returnUrl,
    cancel_url: returnUrl,
  };
  return (await postHarmless(key, (options) => stripe.checkout.sessions.create(params, options)))
    .id;
}

export async function authorize(stripe: Stripe, request: Priced): Promise<Outcome> {
  const id = await open(stripe, request);
  const sent = await (isSession(id) ? look(stripe, id) : confirm(stripe, id, request)).catch(
    stripeError,
  );
  if ('state' in sent) return withoutDeadEnd(sent, request);
  const failure = ofFailure(sent, request);
  // A 500 may have worked, and an intent that an earlier attempt confirmed refuses a second one.
  if (failure.state === 'unknown' || sent.code === 'payment_intent_unexpected_state') {
    const seen = await look(stripe, id).catch(stripeError);
    if ('state' in seen && seen.state !== 'unknown') return withoutDeadEnd(seen, request);
    if (failure.state !== 'unknown')
      return { state: 'unknown', reference: id, cause: 'The intent was confirmed before.' };
  }
  return failure.state === 'declined' ? failure : { ...failure, reference: id };
}

/** A card that is kept is set up whenever the customer is there, so that their bank asks them now. */
async function confirm(stripe: Stripe, id: string, request: Priced): Promise<Outcome> {
  const { key, token, returnUrl, subsequent, keepsCard } = request;
  const isKept = keepsCard || readToken(token ?? '').customer;
  const presence: Stripe.PaymentIntentConfirmParams = subsequent
    ? { off_session: true }
    : { return_url: returnUrl, setup_future_usage: isKept ? 'off_session' : undefined };
  return ofIntent(
    await postOnce(`${key}:confirm`, (options) =>
      stripe.paymentIntents.confirm(id, { ...presence, ...WITH_CHARGE }, options),
    ),
  );
}

/** Without a return address Stripe has no page for the challenge, and the customer could not finish. */
export function withoutDeadEnd(outcome: Outcome, { returnUrl }: ProcessorRequest): Outcome {
  const isDeadEnd = outcome.state === 'requiresAction' && !outcome.actionUrl && !returnUrl;
  return isDeadEnd ? { state: 'declined', code: 'return_url_required' } : outcome;
}

/** How the authorization stands now. */
export async function look(stripe: Stripe, id: string): Promise<Outcome> {
  if (!isSession(id)) return ofIntent(await stripe.paymentIntents.retrieve(id, WITH_CHARGE));
  const { status, url, payment_intent } = await stripe.checkout.sessions.retrieve(id);
  if (status === 'open') return { state: 'requiresAction', reference: id, actionUrl: url };
  const intent = idOf(payment_intent);
  return status === 'complete' && intent
    ? look(stripe, intent)
    : { state: 'declined', code: 'expired' };
}
