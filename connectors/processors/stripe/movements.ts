/** What Stripe's objects say of the money, whoever moved it. */

import type Stripe from 'stripe';
import type { DisputeState } from '../../../core/disputes/dispute.ts';
import type { Movement, News } from '../../../core/processors/movement.ts';
import { fromStripeAmount } from './amounts.ts';
import { captureKeyOf, dateOf, failureOf, hasLapsed, idOf, keyOf, METADATA } from './objects.ts';
import { paymentOf } from './refunds.ts';

const DISPUTE_STATES: Record<string, DisputeState> = {
  warning_needs_response: 'inquiry',
  warning_under_review: 'inquiry',
  warning_closed: 'closed',
  needs_response: 'open',
  under_review: 'open',
  appeal_needs_response: 'open',
  appeal_under_review: 'open',
  lost: 'lost',
  won: 'won',
};

/** An intent does not say when it was captured, so that is taken to be when it was seen so. */
export function intentMovements(intent: Stripe.PaymentIntent, seenAt: Date): Movement[] {
  const { id: reference, status, metadata, canceled_at } = intent;
  const about = { reference, authorization: { key: keyOf(intent), reference } };
  if (status === 'succeeded') {
    const amount = fromStripeAmount(intent.amount_received, intent.currency);
    const key = captureKeyOf(intent);
    return amount ? [{ type: 'capture', ...about, key, amount, occurredAt: seenAt }] : [];
  }
  // One without a charge never held anything.
  if (status !== 'canceled' || !intent.latest_charge) return [];
  return [
    {
      type: 'release',
      ...about,
      key: metadata[METADATA.releaseKey],
      cause: hasLapsed(intent) ? 'lapsed' : 'canceled',
      occurredAt: canceled_at ? dateOf(canceled_at) : seenAt,
    },
  ];
}

function authorizationOf(object: Stripe.Refund | Stripe.Dispute): Movement['authorization'] {
  return { reference: idOf(object.payment_intent ?? object.charge) };
}

/** Takes the refund at its word. See `freesHold`. */
export function refundMovements(refund: Stripe.Refund): Movement[] {
  const amount = fromStripeAmount(refund.amount, refund.currency);
  if (!amount || refund.reason === 'expired_uncaptured_charge') return [];
  return [
    {
      type: 'refund',
      reference: refund.id,
      authorization: authorizationOf(refund),
      key: keyOf(refund),
      amount,
      failureCode: failureOf(refund),
      occurredAt: dateOf(refund.created),
    },
  ];
}

/**
 * Under API versions before 2025-03-31, Stripe makes a refund of what a cancellation or a partial
 * capture frees. That money was never taken, so none goes back.
 */
export async function freesHold(stripe: Stripe, refund: Stripe.Refund): Promise<boolean> {
  const id = idOf(refund.payment_intent);
  if (!id || keyOf(refund)) return false;
  const { status, amount, amount_received } = await stripe.paymentIntents.retrieve(id);
  if (status === 'canceled') return true;
  const entry = idOf(refund.balance_transaction);
  if (!entry || refund.amount !== amount - amount_received) return false;
  const { reporting_category } = await stripe.balanceTransactions.retrieve(entry);
  return reporting_category === 'partial_capture_reversal';
}

export async function realRefunds(stripe: Stripe, refunds: Stripe.Refund[]): Promise<Movement[]> {
  const movements: Movement[] = [];
  for (const refund of refunds) {
    if (!(await freesHold(stripe, refund))) movements.push(...refundMovements(refund));
  }
  return movements;
}

/** A prevented dispute was either blocked, or settled by paying the cardholder. The money says which. */
function stateOf({ status, balance_transactions }: Stripe.Dispute): DisputeState {
  const known = DISPUTE_STATES[status];
  if (known) return known;
  const tookMoney = balance_transactions.reduce((sum, { amount }) => sum + amount, 0) < 0;
  if (status === 'prevented') return tookMoney ? 'lost' : 'closed';
  return tookMoney ? 'open' : 'inquiry';
}

export function disputeMovements(dispute: Stripe.Dispute): Movement[] {
  const { id, status, reason, livemode, evidence_details } = dispute;
  const amount = fromStripeAmount(dispute.amount, dispute.currency);
  if (!amount) return [];
  return [
    {
      type: 'dispute',
      reference: id,
      authorization: authorizationOf(dispute),
      amount,
      state: stateOf(dispute),
      answered: status.endsWith('under_review'),
      reason,
      // It is 0 where the bank takes no answer.
      respondBy: evidence_details?.due_by ? dateOf(evidence_details.due_by) : null,
      url: `https://dashboard.stripe.com/${livemode ? '' : 'test/'}disputes/${encodeURIComponent(id)}`,
      occurredAt: dateOf(dispute.created),
    },
  ];
}

async function all<T>(list: AsyncIterable<T>): Promise<T[]> {
  const items: T[] = [];
  for await (const item of list) items.push(item);
  return items;
}

export async function refundsOf(stripe: Stripe, id: string): Promise<Movement[]> {
  const newestFirst = await all(stripe.refunds.list({ ...paymentOf(id), limit: 100 }));
  return realRefunds(stripe, newestFirst.toReversed());
}

/** All that has happened to a payment intent, or to a charge without one. */
export async function inspect(stripe: Stripe, id: string): Promise<News[]> {
  const payment = paymentOf(id);
  const intent = 'payment_intent' in payment && (await stripe.paymentIntents.retrieve(id));
  const own = intent ? intentMovements(intent, new Date()) : [];
  if (intent && intent.status !== 'succeeded') return own;
  const disputes = await all(stripe.disputes.list({ ...payment, limit: 100 }));
  return [...own, ...(await refundsOf(stripe, id)), ...disputes.flatMap(disputeMovements)];
}
