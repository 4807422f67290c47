/** The merchant heard each outcome under one event id, with its amount, and heard nothing else. */
import { cents, dollars, readJson, sum } from '../cents.ts';
import {
  type Appeasement,
  holdChange,
  lastSeen,
  type Outside,
  type OutsideState,
  type Payment,
  type Refund,
  type Story,
  stateOf,
} from '../story.ts';
import type { Evidence } from './evidence.ts';

interface Body {
  type?: string;
  data?: {
    payment?: Payment;
    refund?: Refund & {
      kind: string;
      origin: string;
      orderId: string;
      parts: { reference: string }[];
    };
    dispute?: { reference: string; amount: string };
  };
  appeasement?: Appeasement;
}

const news = (type: string, subject: string, amount: bigint): string =>
  `${type} of ${dollars(amount)} for ${subject}`;

function newsIn(text: string): string | undefined {
  const {
    type = 'no type',
    data: { payment, refund, dispute } = {},
    appeasement,
  } = readJson<Body>(text);
  if (payment) return news(type, payment.id, cents(payment.captured));
  if (appeasement) {
    const amount = sum(appeasement.appeasementRefunds, (line) => cents(line.amount));
    return news('appeasement.submitted', appeasement.id, amount);
  }
  if (dispute) return news(type, dispute.reference, cents(dispute.amount));
  if (!refund) return text;
  if (refund.origin === 'processor')
    return news(type, refund.parts[0]?.reference ?? refund.id, cents(refund.amount));
  // A return's failed attempt is retried before its client has an outcome to compare it with.
  if (refund.kind === 'return' && type === 'refund.failed') return undefined;
  // No client learns the id of the refund that undoes a capture.
  return news(type, refund.kind === 'undo' ? refund.orderId : refund.id, cents(refund.amount));
}

function capturedByUs({ captures }: Story): bigint {
  return sum(captures, ({ amount }) => amount);
}

function* newsOf(story: Story, heard: Set<string>): Generator<string> {
  const payment = lastSeen(story);
  if (!payment) return;
  if (story.payment?.outcome?.state === 'authorized')
    yield news('payment.authorized', payment.id, 0n);
  // A capture at the processor that comes to light after the end changes only the amount.
  const amendment = news('payment.changed', payment.id, cents(payment.captured));
  const isAmended =
    heard.has(amendment) && heard.has(news('payment.captured', payment.id, capturedByUs(story)));
  yield isAmended
    ? amendment
    : news(`payment.${payment.state}`, payment.id, cents(payment.captured));
  for (const it of story.outside) yield* newsOfOutside(it, [stateOf(it)]);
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

function newsOfOutside({ action, reference, amount }: Outside, states: OutsideState[]): string[] {
  if (action !== 'refund' && action !== 'dispute') return [];
  return states.map((state) =>
    news(`${action}.${state === 'made' ? 'succeeded' : state}`, reference, amount),
  );
}

/** What was true for a while. The merchant hears of it only if we did in time. */
function* passingNewsOf(story: Story): Generator<string> {
  for (const it of story.outside) yield* newsOfOutside(it, it.states);
  const [change, id] = [holdChange(story), lastSeen(story)?.id];
  if (change?.action !== 'capture' || !id) return;
  const before = capturedByUs(story);
  for (const end of before > 0n ? ['captured'] : ['canceled', 'failed'])
    yield news(`payment.${end}`, id, before);
  yield news('payment.changed', id, before + change.amount);
}

export function* checkEvents({ stories, received }: Evidence): Generator<string> {
  const bodies = new Map<string, string>();
  for (const { id, body } of received) {
    if ((bodies.get(id) ?? body) !== body) yield `${id} came with two bodies`;
    bodies.set(id, body);
  }
  const heard = new Set<string>();
  for (const item of [...bodies.values()].flatMap((body) => newsIn(body) ?? [])) {
    if (heard.has(item)) yield `heard ${item} under two ids`;
    heard.add(item);
  }
  const due = new Set(stories.flatMap((story) => [...newsOf(story, heard)]));
  const passing = new Set(stories.flatMap((story) => [...passingNewsOf(story)]));
  for (const item of heard)
    if (!due.has(item) && !passing.has(item)) yield `heard ${item}, which no client was told`;
  for (const item of due) if (!heard.has(item)) yield `never heard ${item}`;
}
