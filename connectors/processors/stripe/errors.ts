/** Whose fault an error is (docs.stripe.com/error-codes), and what it leaves unknown. */

import Stripe from 'stripe';
import type { ProcessorFault } from '../../../core/processors/fault.ts';
import type { Outcome } from '../../../core/processors/operation.ts';
import type { Trouble } from '../processor.ts';

export type StripeError = InstanceType<typeof Stripe.errors.StripeError>;

/** The request was sound, and the object is in no state for it. */
const STATE_CODES = [
  'charge_already_captured',
  'charge_already_refunded',
  'charge_disputed',
  'charge_expired_for_capture',
  'charge_not_refundable',
  'payment_intent_unexpected_state',
  'refund_disputed_payment',
];

/** These come with a 400, though it is the account or its key that is refused. */
const ACCOUNT_CODES = ['account_invalid', 'secret_key_required', 'testmode_charges_only'];

/** Anything else that is thrown is a bug of ours, and is thrown on. */
export function stripeError(thrown: unknown): StripeError {
  if (thrown instanceof Stripe.errors.StripeError) return thrown;
  throw thrown;
}

export function isMissing({ statusCode, code }: StripeError): boolean {
  return statusCode === 404 && code === 'resource_missing';
}

function declineCodeOf(error: StripeError): string | undefined {
  const { statusCode, code = '', decline_code, param, message } = error;
  if (statusCode === 402) return decline_code || code || 'card_declined';
  if (statusCode !== 400 && statusCode !== 404) return undefined;
  if (STATE_CODES.includes(code)) return code;
  // Stripe has no code for this one.
  if (/may not be used again/i.test(message)) return 'token_used';
  if (param !== 'payment_method' && param !== 'customer') return undefined;
  return code === 'resource_missing' ? 'token_unknown' : 'token_refused';
}

export function faultOf(error: StripeError): ProcessorFault | undefined {
  const { statusCode, type, code = '' } = error;
  if (type === 'StripeRateLimitError') return 'processor_rate_limited';
  if (statusCode === 401 || statusCode === 403 || ACCOUNT_CODES.includes(code))
    return 'processor_credentials_refused';
  if (code === 'amount_too_small') return 'amount_below_minimum';
  return type === 'StripeInvalidRequestError' ? 'processor_request_invalid' : undefined;
}

/** Stripe's own message is left out, because it can quote the key. The request's id finds it there. */
export function troubleOf(error: StripeError): Trouble {
  const { statusCode, code, rawType, param, requestId } = error;
  const facts = [
    statusCode,
    code ?? rawType,
    param && `for ${param}`,
    requestId && `(${requestId})`,
  ];
  const cause = statusCode
    ? `Stripe answered ${facts.filter(Boolean).join(' ')}.`
    : 'Stripe gave no answer that could be read.';
  const fault = faultOf(error);
  return fault ? { state: 'rejected', fault, cause } : { state: 'unknown', cause };
}

export function ofError(error: StripeError): Outcome {
  const code = declineCodeOf(error);
  return code ? { state: 'declined', code } : troubleOf(error);
}
