/** Each request had one outcome and made one record, and no record came from nowhere. */
import { holdChange, lastSeen, type Story, type Told } from '../story.ts';
import type { Evidence } from './evidence.ts';

type Request = Told<{ id: string }>;

function requestsOf(story: Story): Request[] {
  const { payment, captures, lastCapture, cancel, reread, refunds, appeasements, returns } = story;
  return [
    payment,
    captures,
    lastCapture,
    cancel,
    reread,
    refunds,
    appeasements,
    ...returns,
  ].flatMap<Request>((told) => told ?? []);
}

export function* checkRequests({ stories, ledger }: Evidence): Generator<string> {
  const known = new Set<string>();
  const records = new Map(ledger.records.map((record) => [record.id, record]));
  for (const story of stories) {
    const mayBeRefused: (Request | undefined)[] = [...story.refunds, ...story.appeasements];
    const action = holdChange(story)?.action;
    // The payment may have ended at the processor.
    if (action === 'cancel') mayBeRefused.push(story.lastCapture);
    if (action === 'capture') mayBeRefused.push(story.cancel);
    for (const told of requestsOf(story)) {
      const [subject, ids] = [`${story.orderId}: ${told.request}`, new Set(told.ids)];
      if (!told.outcome && !told.refusal) yield `${subject} never had an outcome`;
      if (ids.size > 1) yield `${subject} made ${[...ids].join(' and ')} under one key`;
      if (told.refusal && (ids.size > 0 || !mayBeRefused.includes(told)))
        yield `${subject} was refused: ${told.refusal}`;
      for (const id of ids) {
        known.add(id);
        if (!records.has(id)) yield `${subject} answered with ${id}, which is not in the database`;
      }
    }
    const payment = lastSeen(story);
    const state = payment && records.get(payment.id)?.state;
    if (state !== payment?.state)
      yield `${story.orderId}: the payment is ${state}, and its client was told ${payment?.state}`;
  }
  for (const { id, orderId } of ledger.records)
    if (!known.has(id)) yield `${orderId}: no client was told of ${id}`;
}
