/**
 * An event holds its object as it was, in the API version of the shop's endpoint. What is final is
 * taken from there. For the rest we ask how things stand now.
 */

import type Stripe from 'stripe';
import type { News } from '../../../core/processors/movement.ts';
import type { Outcome } from '../../../core/processors/operation.ts';
import { Refusal, Unavailable } from '../../../core/refusal.ts';
import { look } from './authorizations.ts';
import { isMissing, stripeError, troubleOf } from './errors.ts';
import {
  disputeMovements,
  freesHold,
  inspect,
  intentMovements,
  refundMovements,
  refundsOf,
} from './movements.ts';
import { dateOf, idOf, keyOf, METADATA, ofIntent, ofSetup } from './objects.ts';

/** The first API version in which a refund always gives money back. */
const PLAIN_REFUNDS_SINCE = '2025-03-31';

function outcomeOf(object: { metadata: Stripe.Metadata | null }, outcome: Outcome): News[] {
  const key = keyOf(object);
  return key ? [{ type: 'outcome', key, outcome }] : [];
}

export async function newsOf(stripe: Stripe, event: Stripe.Event): Promise<News[]> {
  switch (event.type) {
    case 'checkout.session.completed':
    case 'payment_intent.amount_capturable_updated': {
      // The hold's end is on the charge, which neither holds.
      const { object } = event.data;
      return keyOf(object) ? outcomeOf(object, await look(stripe, object.id)) : [];
    }
    case 'checkout.session.expired':
      return outcomeOf(event.data.object, { state: 'declined', code: 'expired' });
    case 'payment_intent.payment_failed': {
      // On Stripe's own page the customer can try another card, so a failure there decides nothing.
      const { object } = event.data;
      return object.metadata[METADATA.hosted] ? [] : outcomeOf(object, ofIntent(object));
    }
    case 'payment_intent.succeeded':
    case 'payment_intent.canceled': {
      const { object } = event.data;
      const movements = intentMovements(object, dateOf(event.created));
      return [...outcomeOf(object, ofIntent(object)), ...movements];
    }
    case 'setup_intent.succeeded':
    case 'setup_intent.setup_failed':
    case 'setup_intent.canceled':
      return outcomeOf(event.data.object, ofSetup(event.data.object));
    case 'charge.expired':
      return inspect(stripe, idOf(event.data.object.payment_intent) ?? event.data.object.id);
    case 'charge.refunded':
      return refundsOf(stripe, idOf(event.data.object.payment_intent) ?? event.data.object.id);
    case 'refund.created':
    case 'refund.updated':
    case 'refund.failed':
    case 'charge.refund.updated':
      return newsOfRefund(stripe, event.data.object, event.api_version);
    case 'charge.dispute.created':
    case 'charge.dispute.updated':
    case 'charge.dispute.closed':
    case 'charge.dispute.funds_withdrawn':
    case 'charge.dispute.funds_reinstated':
      return disputeMovements(event.data.object);
    default:
      return [];
  }
}

/** Whoever acted may have used an older version than the endpoint's, so we ask under any. */
async function newsOfRefund(
  stripe: Stripe,
  refund: Stripe.Refund,
  version: string | null,
): Promise<News[]> {
  const isRelease = await freesHold(stripe, refund).catch((thrown: unknown) => {
    const error = stripeError(thrown);
    if (version && version < PLAIN_REFUNDS_SINCE) throw error;
    return false;
  });
  return isRelease ? [] : refundMovements(refund);
}

function verify(stripe: Stripe, secret: string | undefined, message: Message): Stripe.Event {
  const refusal = (why: string): Refusal =>
    new Refusal('unauthenticated', 'invalid_signature', why);
  if (!secret) throw refusal('The processor has no webhookSecret to check the signature with.');
  try {
    return stripe.webhooks.constructEvent(
      message.body,
      message.headers['stripe-signature'] ?? '',
      secret,
    );
  } catch {
    throw refusal('The Stripe signature was refused.');
  }
}

interface Message {
  headers: Record<string, string>;
  body: string;
}

export async function readEvent(
  stripe: Stripe,
  secret: string | undefined,
  message: Message,
): Promise<News[]> {
  return newsOf(stripe, verify(stripe, secret, message)).catch((thrown: unknown) => {
    const error = stripeError(thrown);
    // The event is of another account or mode than our key's, and so not about us.
    if (isMissing(error)) return [];
    throw new Unavailable('The processor', new Error(troubleOf(error).cause));
  });
}
