import type Stripe from 'stripe';
import type { Outcome } from '../../../core/processors/operation.ts';
import { postFinal } from './keys.ts';
import { captureKeyOf, hasLapsed, METADATA, type Priced } from './objects.ts';

/** A capture that bears no key and is of the very amount has done what we asked, whoever made it. */
function ofCapture(intent: Stripe.PaymentIntent, { key, units }: Priced): Outcome {
  const { id, status, amount_received } = intent;
  if (status === 'canceled')
    return { state: 'declined', code: hasLapsed(intent) ? 'hold_lapsed' : 'hold_canceled' };
  if (status !== 'succeeded')
    return { state: 'unknown', cause: `The intent's status is ${status}.` };
  return amount_received === units && (captureKeyOf(intent) ?? key) === key
    ? { state: 'approved', reference: id }
    : { state: 'declined', code: 'already_captured' };
}

export async function findCapture(stripe: Stripe, id: string, request: Priced): Promise<Outcome> {
  return ofCapture(await stripe.paymentIntents.retrieve(id), request);
}

export function capture(stripe: Stripe, id: string, request: Priced): Promise<Outcome> {
  const { key, units } = request;
  const params = {
    amount_to_capture: units,
    metadata: { [METADATA.captureKey]: key, [METADATA.captureAmount]: units },
  };
  return postFinal(
    request,
    async (options) => ofCapture(await stripe.paymentIntents.capture(id, params, options), request),
    () => findCapture(stripe, id, request),
  );
}
