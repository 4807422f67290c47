/** What Stripe's objects say of our operations. */

import type Stripe from 'stripe';
import type { Outcome } from '../../../core/processors/operation.ts';
import type { ProcessorRequest } from '../processor.ts';

/** The members of metadata that tie Stripe's objects to our operations. */
export const METADATA = {
  /** The key of the operation that made the object. */
  key: 'tenderflow_key',
  hosted: 'tenderflow_hosted',
  captureKey: 'tenderflow_capture',
  captureAmount: 'tenderflow_capture_amount',
  releaseKey: 'tenderflow_release',
} as const;

/** A request with its amount in Stripe's units. */
export type Priced = ProcessorRequest & { units: number };

type Linked = string | { id: string } | null | undefined;

export function idOf(linked: Linked): string | undefined {
  return typeof linked === 'string' ? linked : linked?.id;
}

export function keyOf({ metadata }: { metadata: Stripe.Metadata | null }): string | undefined {
  return metadata?.[METADATA.key];
}

export function dateOf(seconds: number): Date {
  return new Date(seconds * 1000);
}

/** A saved card's token also names the Stripe customer that it is attached to. */
export function savedToken(method: Linked, customer: Linked): string | undefined {
  return method && customer ? `${idOf(method)}/${idOf(customer)}` : undefined;
}

export function readToken(token: string): { method: string; customer: string | undefined } {
  const [method = '', customer] = token.split('/');
  return { method, customer };
}

/** The states that a payment intent and a setup intent share, short of success. */
function ofUnfinished(
  { id: reference, status, next_action }: Stripe.PaymentIntent | Stripe.SetupIntent,
  error: { decline_code?: string; code?: string } | null,
): Outcome {
  if (status === 'requires_payment_method' || status === 'canceled')
    return { state: 'declined', code: error?.decline_code ?? error?.code ?? status };
  if (status !== 'requires_action')
    return { state: 'unknown', reference, cause: `The intent's status is ${status}.` };
  return {
    state: 'requiresAction',
    reference,
    actionUrl: next_action?.redirect_to_url?.url ?? null,
  };
}

/** The hold's end is known only where `latest_charge` is expanded. */
export function ofIntent(intent: Stripe.PaymentIntent): Outcome {
  const { id, status, latest_charge: charge, payment_method, customer } = intent;
  if (status !== 'requires_capture' && status !== 'succeeded')
    return ofUnfinished(intent, intent.last_payment_error);
  const card = typeof charge === 'string' ? undefined : charge?.payment_method_details?.card;
  return {
    state: 'approved',
    reference: id,
    holdEndsAt: card?.capture_before ? dateOf(card.capture_before) : undefined,
    token: intent.setup_future_usage ? savedToken(payment_method, customer) : undefined,
    singleUse: !customer,
  };
}

export function ofSetup(setup: Stripe.SetupIntent): Outcome {
  const { id, status, payment_method, customer } = setup;
  return status === 'succeeded'
    ? { state: 'approved', reference: id, token: savedToken(payment_method, customer) }
    : ofUnfinished(setup, setup.last_setup_error);
}

/** A pending refund is on its way. Should it fail later, an event says so. */
export function failureOf({ status, failure_reason }: Stripe.Refund): string | undefined {
  return status === 'failed' || status === 'canceled' ? (failure_reason ?? status) : undefined;
}

export function hasLapsed({ cancellation_reason: reason }: Stripe.PaymentIntent): boolean {
  // API versions before 2025-03-31 call it `automatic`.
  return reason === 'expired' || reason === 'automatic';
}

/** The amount must agree too, in case a capture that failed has left its metadata behind. */
export function captureKeyOf(intent: Stripe.PaymentIntent): string | undefined {
  const { metadata, amount_received } = intent;
  const agrees = metadata[METADATA.captureAmount] === String(amount_received);
  return agrees ? metadata[METADATA.captureKey] : undefined;
}
