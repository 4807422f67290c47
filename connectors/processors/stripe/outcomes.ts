import Stripe from 'stripe';
import type { Outcome } from '../../../core/processors/operation.ts';

/** The metadata member that ties Stripe's objects to our operations. */
export const KEY = 'tenderflow_key';

export function ofIntent({
  id: reference,
  status,
  next_action,
  last_payment_error,
}: Stripe.PaymentIntent): Outcome {
  switch (status) {
    case 'requires_capture':
    case 'succeeded':
      return { state: 'approved', reference };
    case 'requires_action':
      return {
        state: 'requiresAction',
        reference,
        actionUrl: next_action?.redirect_to_url?.url ?? null,
      };
    case 'requires_payment_method':
    case 'canceled':
      return {
        state: 'declined',
        code: last_payment_error?.decline_code ?? last_payment_error?.code ?? status,
      };
    default:
      return { state: 'unknown', reference, cause: `The payment intent is ${status}.` };
  }
}

/** A pending refund is on its way. Should it fail later, an event says so. */
export function ofRefund({ id: reference, status, failure_reason }: Stripe.Refund): Outcome {
  if (status === 'succeeded' || status === 'pending') return { state: 'approved', reference };
  if (status === 'failed' || status === 'canceled')
    return { state: 'declined', code: failure_reason ?? status, bounced: true };
  return { state: 'unknown', reference, cause: `The refund is ${status}.` };
}

/**
 * 400, 402 and 404 say that this request was not carried out. A refused key says so too, but nothing
 * of an earlier attempt. Stripe's own message is left out, because it can quote the key.
 */
export function ofError(error: unknown, isRepeat: boolean, reference?: string): Outcome {
  if (!(error instanceof Stripe.errors.StripeError)) throw error;
  const { statusCode = 0, type, code, decline_code } = error;
  const refused =
    [400, 402, 404].includes(statusCode) &&
    type !== 'StripeIdempotencyError' &&
    code !== 'rate_limit';
  if (refused || (!isRepeat && [401, 403].includes(statusCode)))
    return { state: 'declined', code: decline_code || code || type };
  return { state: 'unknown', reference, cause: `${type} (${statusCode || 'no reply'}).` };
}

export function ofEvent(event: Stripe.Event): { key: string; outcome: Outcome } | null {
  const about = (
    object: { metadata: Stripe.Metadata | null },
    outcome: Outcome,
  ): ReturnType<typeof ofEvent> => {
    const key = object.metadata?.[KEY];
    return key ? { key, outcome } : null;
  };
  switch (event.type) {
    case 'payment_intent.payment_failed':
      // On Stripe's own page the customer can try another card, so a failure there decides nothing.
      return event.data.object.metadata.tenderflow_hosted
        ? null
        : about(event.data.object, ofIntent(event.data.object));
    case 'payment_intent.amount_capturable_updated':
    case 'payment_intent.canceled':
      return about(event.data.object, ofIntent(event.data.object));
    case 'checkout.session.expired':
      return about(event.data.object, { state: 'declined', code: 'expired' });
    case 'refund.created':
    case 'refund.updated':
    case 'refund.failed':
    case 'charge.refund.updated':
      return about(event.data.object, ofRefund(event.data.object));
    default:
      return null;
  }
}
