import type Stripe from 'stripe';
import { isPassing } from '../../../core/processors/fault.ts';
import type { Outcome } from '../../../core/processors/operation.ts';
import type { ProcessorRequest } from '../processor.ts';
import { stripeAmount } from './amounts.ts';
import { isSession, open } from './authorizations.ts';
import { faultOf, stripeError } from './errors.ts';
import { postFinal, postHarmless } from './keys.ts';
import { idOf, METADATA } from './objects.ts';

/** Stripe cancels an intent itself when its hold lapses, which serves as well. */
function ofRelease({ id, status }: Stripe.PaymentIntent): Outcome {
  if (status === 'canceled') return { state: 'approved', reference: id };
  return status === 'succeeded'
    ? { state: 'declined', code: 'already_captured' }
    : { state: 'unknown', cause: `The intent's status is ${status}.` };
}

export async function findRelease(stripe: Stripe, id: string): Promise<Outcome> {
  if (!isSession(id)) return ofRelease(await stripe.paymentIntents.retrieve(id));
  const { status, payment_intent } = await stripe.checkout.sessions.retrieve(id);
  if (status === 'expired') return { state: 'approved', reference: id };
  const intent = idOf(payment_intent);
  return status === 'complete' && intent
    ? findRelease(stripe, intent)
    : { state: 'unknown', cause: 'The Checkout session is open.' };
}

export async function release(stripe: Stripe, request: ProcessorRequest): Promise<Outcome> {
  const id = await findOpened(stripe, request);
  if (!id) return { state: 'approved', reference: request.key };
  return isSession(id) ? expire(stripe, id, request) : cancel(stripe, id, request);
}

/** An id that never reached us is had by asking again. Undefined if Stripe refuses to make the intent. */
async function findOpened(
  stripe: Stripe,
  { authorization }: ProcessorRequest,
): Promise<string | undefined> {
  if (!authorization || !('key' in authorization)) return authorization?.reference ?? undefined;
  const units = stripeAmount(authorization.amount);
  if (units === null) return undefined;
  return open(stripe, { ...authorization, units }).catch((thrown: unknown) => {
    const error = stripeError(thrown);
    const fault = faultOf(error);
    if (error.statusCode === 402 || (fault && !isPassing(fault))) return undefined;
    throw error;
  });
}

async function expire(stripe: Stripe, id: string, request: ProcessorRequest): Promise<Outcome> {
  const { status, payment_intent } = await stripe.checkout.sessions.retrieve(id);
  const intent = idOf(payment_intent);
  if (status === 'complete' && intent) return cancel(stripe, intent, request);
  if (status !== 'open') return { state: 'approved', reference: id };
  return postHarmless(`${request.key}:expire`, (options) =>
    stripe.checkout.sessions.expire(id, {}, options),
  ).then(
    () => ({ state: 'approved', reference: id }),
    (error: unknown) => {
      // The customer may have paid at this very moment. The next attempt will see that.
      if (stripeError(error).statusCode !== 400) throw error;
      return { state: 'unknown', cause: 'The Checkout session is no longer open.' };
    },
  );
}

async function cancel(stripe: Stripe, id: string, request: ProcessorRequest): Promise<Outcome> {
  const look = (): Promise<Outcome> => findRelease(stripe, id);
  const seen = await look();
  if (seen.state !== 'unknown') return seen;
  // A cancellation takes no metadata, so the intent is marked first. That tells it from the dashboard's.
  const metadata = { [METADATA.releaseKey]: request.key };
  await postHarmless(`${request.key}:mark`, (options) =>
    stripe.paymentIntents.update(id, { metadata }, options),
  ).catch((error: unknown) => {
    // An intent that refuses the mark must still be released.
    if (stripeError(error).statusCode !== 400) throw error;
  });
  return postFinal(
    request,
    async (options) => ofRelease(await stripe.paymentIntents.cancel(id, {}, options)),
    look,
  );
}
