/** Each merchant heard each of its outcomes under one event id, with its amount, and heard nothing else. */

import { describe, minor, readJson, sum } from '../amounts.ts';
import type { Appeasement, Payment, Payout, Plan, Refund } from '../answers.ts';
import {
  capturedOf,
  holdChange,
  lastSeen,
  type Outside,
  type OutsideState,
  paymentsOf,
  refundsOf,
  type Story,
  stateOf,
  totalsOf,
} from '../story.ts';
import type { Evidence } from './evidence.ts';

interface Body {
  type?: string;
  data?: {
    payment?: Payment;
    payout?: Payout;
    plan?: Plan;
    refund?: Refund;
    dispute?: { reference: string; amount: string; currency: string };
    object?: { checkoutSessionId: string };
  };
  appeasement?: Appeasement;
}

const news = (type: string, subject: string, amount: bigint, currency: string): string =>
  `${type} of ${describe(amount, currency)} for ${subject}`;

const newsOfAmount = (
  type: string,
  subject: string,
  it: { amount: string; currency: string },
): string => news(type, subject, minor(it.amount, it.currency), it.currency);

const newsOfPayment = (type: string, payment: Payment): string =>
  news(type, payment.id, capturedOf(payment), payment.currency);

function newsIn(text: string, currency: string): string | string[] {
  const { type = 'no type', data = {}, appeasement } = readJson<Body>(text);
  const { payment, payout, plan, refund, dispute, object } = data;
  if (payment) return newsOfPayment(type, payment);
  if (payout) return newsOfAmount(type, payout.id, payout);
  if (plan) return `${type} at ${plan.paymentIds.at(-1)}`;
  if (object) return `${type} for ${object.checkoutSessionId}`;
  if (appeasement) {
    const amount = sum(appeasement.appeasementRefunds, (line) => minor(line.amount, currency));
    return news('appeasement.submitted', appeasement.id, amount, currency);
  }
  if (dispute) return newsOfAmount(type, dispute.reference, dispute);
  if (!refund) return text;
  if (refund.origin === 'processor')
    return newsOfAmount(type, refund.parts[0]?.reference ?? refund.id, refund);
  // A return's failed attempt is retried before its client has an outcome to compare it with.
  if (refund.kind === 'return' && type === 'refund.failed') return [];
  if (refund.kind === 'return')
    return [refund, refund.alternate].flatMap((it) =>
      it ? newsOfAmount(type, refund.id, it) : [],
    );
  // No client learns the id of the refund that undoes a capture.
  return newsOfAmount(type, refund.kind === 'undo' ? refund.orderId : refund.id, refund);
}

function capturedByUs({ captures }: Story): bigint {
  return sum(captures, ({ amount }) => amount);
}

function* newsOfPaying(story: Story, heard: Set<string>): Generator<string> {
  const { orderId, currency, plan, payout, checkout } = story;
  const first = story.payment?.outcome;
  if (first?.state === 'authorized') yield news('payment.authorized', first.id, 0n, currency);
  for (const payment of paymentsOf(story)) {
    // A capture at the processor that comes to light after the end changes only the amount.
    const amendment = newsOfPayment('payment.changed', payment);
    const isAmended =
      heard.has(amendment) &&
      heard.has(news('payment.captured', payment.id, capturedByUs(story), currency));
    yield isAmended ? amendment : newsOfPayment(`payment.${payment.state}`, payment);
    if (payment.state !== 'failed') continue;
    const taken = sum(payment.tenders, capturedOf);
    if (taken > 0n) yield news('refund.succeeded', orderId, taken, currency);
    if (plan) yield `plan.charge_failed at ${payment.id}`;
  }
  if (plan?.outcome) yield `plan.${plan.outcome.state} at ${plan.outcome.paymentIds.at(-1)}`;
  if (payout?.outcome)
    yield news(`payout.${payout.outcome.state}`, payout.outcome.id, payout.amount, currency);
  if (checkout?.outcome?.state === 'completed')
    yield `checkout_session.order.created for ${checkout.outcome.id}`;
}

function* newsOfGivingBack(story: Story): Generator<string> {
  const { currency } = story;
  for (const it of story.outside) yield* newsOfOutside(it, [stateOf(it)], currency);
  for (const refund of refundsOf(story)) {
    if (story.imported.length > 0) yield newsOfAmount('refund.requested', refund.id, refund);
    yield newsOfAmount(`refund.${refund.state}`, refund.id, refund);
  }
  for (const { outcome, amount } of story.appeasements)
    if (outcome) yield news('appeasement.submitted', outcome.id, amount, currency);
  for (const it of story.returns.flatMap((steps) => steps.at(-1)?.outcome ?? []))
    for (const [amount, code] of totalsOf(it, currency))
      if (amount > 0n) yield news('refund.succeeded', it.id, amount, code);
}

function newsOfOutside(
  { action, reference, amount }: Outside,
  states: OutsideState[],
  currency: string,
): string[] {
  if (action !== 'refund' && action !== 'dispute') return [];
  return states.map((state) =>
    news(`${action}.${state === 'made' ? 'succeeded' : state}`, reference, amount, currency),
  );
}

/** What was true for a while. The merchant hears of it only if we did in time. */
function* passingNewsOf(story: Story): Generator<string> {
  const { currency } = story;
  for (const it of story.outside) yield* newsOfOutside(it, it.states, currency);
  const [change, id] = [holdChange(story), lastSeen(story)?.id];
  if (change?.action !== 'capture' || !id) return;
  const before = capturedByUs(story);
  for (const end of before > 0n ? ['captured'] : ['canceled', 'failed'])
    yield news(`payment.${end}`, id, before, currency);
  yield news('payment.changed', id, before + change.amount, currency);
}

export function* checkEvents(evidence: Evidence): Generator<string> {
  for (const { name, currency } of evidence.shops) {
    const stories = evidence.stories.filter(({ shop }) => shop === name);
    const bodies = new Map<string, string>();
    for (const { id, body } of evidence.received.filter(({ shop }) => shop === name)) {
      if ((bodies.get(id) ?? body) !== body) yield `${id} came with two bodies`;
      bodies.set(id, body);
    }
    const heard = new Set<string>();
    for (const item of [...bodies.values()].flatMap((body) => newsIn(body, currency))) {
      if (heard.has(item)) yield `${name} heard ${item} under two ids`;
      heard.add(item);
    }
    const due = new Set(
      stories.flatMap((story) => [...newsOfPaying(story, heard), ...newsOfGivingBack(story)]),
    );
    const passing = new Set(stories.flatMap((story) => [...passingNewsOf(story)]));
    for (const item of heard)
      if (!due.has(item) && !passing.has(item))
        yield `${name} heard ${item}, which no client was told`;
    for (const item of due) if (!heard.has(item)) yield `${name} never heard ${item}`;
  }
}
