import type Stripe from 'stripe';
import type { Outcome } from '../../../core/processors/operation.ts';
import type { ProcessorRequest } from '../processor.ts';
import { faultOf, stripeError } from './errors.ts';
import { ofFailure, postOnce } from './keys.ts';
import { failureOf, keyOf, METADATA, type Priced } from './objects.ts';

/** An imported tender may be from before payment intents. */
export function paymentOf(id: string): { charge: string } | { payment_intent: string } {
  return id.startsWith('ch_') ? { charge: id } : { payment_intent: id };
}

function ofRefund(refund: Stripe.Refund): Outcome {
  const code = failureOf(refund);
  return code
    ? { state: 'declined', code, bounced: true }
    : { state: 'approved', reference: refund.id };
}

export async function findRefund(
  stripe: Stripe,
  id: string,
  { key }: ProcessorRequest,
): Promise<Outcome> {
  for await (const made of stripe.refunds.list({ ...paymentOf(id), limit: 100 })) {
    if (keyOf(made) === key) return ofRefund(made);
  }
  return { state: 'unknown', cause: 'Stripe has no record of it.' };
}

export async function refund(stripe: Stripe, id: string, request: Priced): Promise<Outcome> {
  const { key, units } = request;
  const params = { ...paymentOf(id), amount: units, metadata: { [METADATA.key]: key } };
  const sent = await postOnce(key, (options) => stripe.refunds.create(params, options)).then(
    ofRefund,
    stripeError,
  );
  if ('state' in sent) return sent;
  // Stripe has no code for a refund of more than is left, as after one from its dashboard.
  if (sent.param === 'amount' && faultOf(sent) === 'processor_request_invalid')
    return { state: 'declined', code: 'refund_exceeds_charge' };
  const failure = ofFailure(sent, request);
  if (failure.state !== 'unknown') return failure;
  const seen = await findRefund(stripe, id, request).catch(stripeError);
  return 'state' in seen && seen.state !== 'unknown' ? seen : failure;
}
