/**
 * Once Stripe has begun on a request, it stores the answer under the idempotency key and replays it
 * for a day, whatever it was (docs.stripe.com/error-low-level). So some answers use a key up, and
 * whether the request may then take another depends on what it would cost to act twice.
 */

import { randomUUID } from 'node:crypto';
import type Stripe from 'stripe';
import { isPassing } from '../../../core/processors/fault.ts';
import type { Outcome } from '../../../core/processors/operation.ts';
import type { ProcessorRequest } from '../processor.ts';
import { faultOf, ofError, type StripeError, stripeError } from './errors.ts';

type Post<T> = (options: Stripe.RequestOptions) => Promise<T>;

/** More than the attempts that are made at one operation, each of which uses up at most one. */
const MAX_KEYS = 20;

function isReplayed({ headers }: StripeError): boolean {
  return headers?.['idempotent-replayed'] === 'true';
}

/** The stored answer is that nothing was done, for a reason that may have passed. */
function isStaleRefusal(error: StripeError): boolean {
  const fault = faultOf(error);
  return isReplayed(error) && fault !== undefined && isPassing(fault);
}

/** This key will never say what became of the request. A mismatch is an earlier release's attempt. */
function isDeadEnd({ statusCode, type }: StripeError): boolean {
  return statusCode === 500 || type === 'StripeIdempotencyError';
}

/** Every attempt goes through the same keys in the same order, so all end at the same answer. */
async function postPast<T>(
  isUsedUp: (error: StripeError) => boolean,
  key: string,
  post: Post<T>,
): Promise<T> {
  for (let count = 1; ; count += 1) {
    try {
      return await post({ idempotencyKey: count === 1 ? key : `${key}:${count}` });
    } catch (error) {
      if (count === MAX_KEYS || !isUsedUp(stripeError(error))) throw error;
    }
  }
}

/** For a refund or a confirmation, which Stripe may yet carry out after a 500. */
export function postOnce<T>(key: string, post: Post<T>): Promise<T> {
  return postPast(isStaleRefusal, key, post);
}

/** For what moves no money, such as making a customer: a second one does no harm. */
export function postHarmless<T>(key: string, post: Post<T>): Promise<T> {
  return postPast(
    (error) => isStaleRefusal(error) || (isReplayed(error) && isDeadEnd(error)),
    key,
    post,
  );
}

/** What to make of an error when nothing at Stripe shows that the request was carried out. */
export function ofFailure(error: StripeError, { isRepeat }: ProcessorRequest): Outcome {
  const outcome = ofError(error);
  const stuck = isDeadEnd(error) && (isRepeat || isReplayed(error));
  return outcome.state === 'unknown' && stuck ? { ...outcome, stuck } : outcome;
}

/**
 * For a capture or a cancellation, which Stripe allows only once whatever the key. `look` answers
 * `unknown` while the object shows that nothing has happened.
 */
export async function postFinal(
  request: ProcessorRequest,
  post: Post<Outcome>,
  look: () => Promise<Outcome>,
): Promise<Outcome> {
  let idempotencyKey = request.key;
  for (;;) {
    const sent = await post({ idempotencyKey }).catch(stripeError);
    if ('state' in sent) return sent;
    const isUsedUp = isDeadEnd(sent) || isStaleRefusal(sent);
    if (!isUsedUp && ofError(sent).state !== 'declined') return ofError(sent);
    // That the look was turned away must not be taken to mean that the request was.
    const seen = await look().catch(stripeError);
    if (!('state' in seen)) return { state: 'unknown', cause: 'The look-up failed.' };
    if (seen.state !== 'unknown') return seen;
    if (!isUsedUp || idempotencyKey !== request.key) return ofFailure(sent, request);
    idempotencyKey = `${request.key}:${randomUUID()}`;
  }
}
