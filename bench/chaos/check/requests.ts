/** Each request had one outcome and made one record, and no record came from nowhere. */
import { holdChange, paymentsOf, type Story, type Told } from '../story.ts';
import type { Evidence } from './evidence.ts';

type Request = Told<{ id: string }>;

function requestsOf(story: Story): Request[] {
  const { payment, charges, captures, lastCapture, cancel, reread, plan, checkout, payout } = story;
  const { edits, refunds, appeasements, returns, errands } = story;
  return [
    ...[payment, charges, captures, lastCapture, cancel, reread, plan, checkout, payout],
    ...[edits, ...edits.map((it) => it.refunds), refunds, appeasements, ...returns, errands],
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
        if (records.get(id)?.shop !== story.shop)
          yield `${subject} answered with ${id}, which ${story.shop} does not have`;
      }
    }
    // We make a membership's later orders ourselves.
    for (const { orderId } of paymentsOf(story)) known.add(orderId);
    const others = [story.payout, story.plan, story.checkout].flatMap(
      (told) => told?.outcome ?? [],
    );
    for (const { id, state } of [...paymentsOf(story), ...others])
      if (records.get(id)?.state !== state)
        yield `${story.orderId}: ${id} is ${records.get(id)?.state}, and its client was told ${state}`;
  }
  for (const { id, kind } of ledger.records)
    if (!known.has(id) && kind !== 'validation') yield `no client was told of the ${kind} ${id}`;
}
