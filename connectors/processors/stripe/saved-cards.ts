import type Stripe from 'stripe';
import type { Outcome } from '../../../core/processors/operation.ts';
import type { ProcessorRequest } from '../processor.ts';
import { postHarmless } from './keys.ts';
import { METADATA, ofSetup, readToken, savedToken } from './objects.ts';

export async function createCustomer(stripe: Stripe, key: string): Promise<string> {
  const params = { metadata: { [METADATA.key]: key } };
  return (await postHarmless(key, (options) => stripe.customers.create(params, options))).id;
}

export async function findSetup(stripe: Stripe, id: string): Promise<Outcome> {
  return ofSetup(await stripe.setupIntents.retrieve(id));
}

/**
 * Attaching keeps the card, and the setup intent gets its bank's leave to charge it while the customer
 * is away. If the bank wants the customer and we have nowhere to send them back to, the card is kept
 * all the same, and the first payment that they make with it sets it up.
 */
export async function saveCard(stripe: Stripe, request: ProcessorRequest): Promise<Outcome> {
  const { key, token, reference, returnUrl } = request;
  if (token === null) return { state: 'declined', code: 'source_type_not_supported' };
  if (reference) return findSetup(stripe, reference);
  if (readToken(token).customer) return { state: 'approved', reference: token, token };
  const customer = await createCustomer(stripe, key);
  const method = await postHarmless(`${key}:attach`, (options) =>
    stripe.paymentMethods.attach(token, { customer }, options),
  );
  const params: Stripe.SetupIntentCreateParams = {
    customer,
    payment_method: method.id,
    usage: 'off_session',
    allowed_payment_method_types: ['card'],
    confirm: true,
    return_url: returnUrl,
    metadata: { [METADATA.key]: key },
  };
  const setup = await postHarmless(`${key}:setup`, (options) =>
    stripe.setupIntents.create(params, options),
  );
  return setup.status === 'requires_action' && !returnUrl
    ? { state: 'approved', reference: customer, token: savedToken(method, customer) }
    : ofSetup(setup);
}

/**
 * Stripe has no way to delete a payment method, but one that is detached can never be used again. Its
 * customer stays: ours holds nothing, and the shop's own may have other cards.
 */
export async function detachCard(stripe: Stripe, token: string): Promise<Outcome> {
  const { method, customer } = readToken(token);
  if (customer && (await stripe.paymentMethods.retrieve(method)).customer)
    await stripe.paymentMethods.detach(method);
  return { state: 'approved', reference: method };
}
