/** The merchant heard each outcome under one event id, with its amount, and heard nothing else. */
import { cents, dollars, readJson, sum } from '../cents.ts';
import { type Appeasement, lastSeen, type Payment, type Refund, type Story } from '../story.ts';
import type { Evidence } from './evidence.ts';

interface Body {
  type?: string;
  data?: { payment?: Payment; refund?: Refund & { kind: string; orderId: string } };
  appeasement?: Appeasement;
}

const news = (type: string, subject: string, amount: bigint): string =>
  `${type} of ${dollars(amount)} for ${subject}`;

function newsIn(text: string): string | undefined {
  const { type = 'no type', data: { payment, refund } = {}, appeasement } = readJson<Body>(text);
  if (payment) return news(type, payment.id, cents(payment.captured));
  if (appeasement) {
    const amount = sum(appeasement.appeasementRefunds, (line) => cents(line.amount));
    return news('appeasement.submitted', appeasement.id, amount);
  }
  if (!refund) return text;
  // A return's failed attempt is retried before its client has an outcome to compare it with.
  if (refund.kind === 'return' && type === 'refund.failed') return undefined;
  // No client learns the id of the refund that undoes a capture.
  return news(type, refund.kind === 'undo' ? refund.orderId : refund.id, cents(refund.amount));
}

function* newsOf(story: Story): Generator<string> {
  const payment = lastSeen(story);
  if (!payment) return;
  if (story.payment?.outcome?.state === 'authorized')
    yield news('payment.authorized', payment.id, 0n);
  yield news(`payment.${payment.state}`, payment.id, cents(payment.captured));
  const taken = sum(payment.tenders, ({ captured }) => cents(captured));
  if (payment.state === 'failed' && taken > 0n)
    yield news('refund.succeeded', story.orderId, taken);
  for (const { outcome, amount } of story.refunds)
    if (outcome) yield news(`refund.${outcome.state}`, outcome.id, amount);
  for (const { outcome, amount } of story.appeasements)
    if (outcome) yield news('appeasement.submitted', outcome.id, amount);
  for (const { id, refundInfo } of story.returns.flatMap((steps) => steps.at(-1)?.outcome ?? [])) {
    const amount = cents(refundInfo.totalRefundAmount);
    if (amount > 0n) yield news('refund.succeeded', id, amount);
  }
}

export function* checkEvents({ stories, received }: Evidence): Generator<string> {
  const bodies = new Map<string, string>();
  for (const { id, body } of received) {
    if ((bodies.get(id) ?? body) !== body) yield `${id} came with two bodies`;
    bodies.set(id, body);
  }
  const due = new Set(stories.flatMap((story) => [...newsOf(story)]));
  const heard = new Set<string>();
  for (const item of [...bodies.values()].flatMap((body) => newsIn(body) ?? [])) {
    if (heard.has(item)) yield `heard ${item} under two ids`;
    if (!due.has(item)) yield `heard ${item}, which no client was told`;
    heard.add(item);
  }
  for (const item of due) if (!heard.has(item)) yield `never heard ${item}`;
}
