/** What happened at the processor without us: that we know of all of it, and heeded what we knew. */
import { describe, minor, sum } from '../amounts.ts';
import {
  capturedOf,
  cardOf,
  holdChange,
  lastSeen,
  type Outside,
  type Story,
  stateOf,
} from '../story.ts';
import type { Evidence } from './evidence.ts';
import { keptOf } from './movements.ts';

export function* checkOutside({ stories, ledger }: Evidence): Generator<string> {
  const theirs = stories.flatMap(({ orderId, outside, currency }) =>
    outside
      .filter(({ action }) => action === 'dispute')
      .map(
        (it) =>
          `${orderId}: the dispute ${it.reference} of ${describe(it.amount, currency)} is ${stateOf(it)}`,
      ),
  );
  const ours = ledger.disputes.map(
    (it) =>
      `${it.orderId}: the dispute ${it.reference} of ${describe(BigInt(it.amount), it.currency)} is ${it.state}`,
  );
  for (const fact of theirs) if (!ours.includes(fact)) yield `${fact} only at the processor`;
  for (const [index, fact] of ours.entries())
    if (!theirs.includes(fact) || ours.indexOf(fact) < index) yield `${fact} only in our books`;

  for (const story of stories) {
    const [card, change] = [cardOf(story), holdChange(story)];
    if (!card || story.outside.length === 0) continue;
    const findings = change
      ? [...checkCaptured(story, change)]
      : [...checkLimit(story, card.id, capturedOf(card))];
    const isFlagged = ledger.attention.some(
      (it) => it.orderId === story.orderId && it.kind === 'limitPassed',
    );
    if (keptOf(story, { tenderId: card.id }) < 0n && !isFlagged)
      findings.push('more went back than was paid, and no operator was told');
    yield* findings.map((finding) => `${story.orderId}: ${finding}`);
  }
}

function* checkCaptured(story: Story, { action, amount }: Outside): Generator<string> {
  const before = sum(story.captures, (it) => it.amount);
  const stopped = before + (action === 'capture' ? amount : 0n);
  const goesOn = story.lastCapture !== undefined && action !== 'cancel';
  // Without the event, our capture is refused, and the question that would explain it may be lost.
  const right = !goesOn
    ? [stopped]
    : story.lastCapture?.afterEvent
      ? [story.total]
      : [stopped, story.total];
  const captured = minor(lastSeen(story)?.captured ?? '0', story.currency);
  const shown = (it: bigint): string => describe(it, story.currency);
  if (!right.includes(captured))
    yield `${shown(captured)} is captured after an outside ${action}, not ${right.map(shown).join(' or ')}`;
}

/** A request that was accepted counts, even if the processor then refused to pay it. */
function* checkLimit(story: Story, cardId: string, paid: bigint): Generator<string> {
  const requests = [
    ...story.refunds.map(({ before, outcome }) => ({
      before,
      shares: (outcome?.parts ?? []).filter(({ tenderId }) => tenderId === cardId),
    })),
    ...story.appeasements.map(({ before, outcome }) => ({
      before,
      shares: (outcome?.appeasementRefunds ?? []).filter((it) => it.paymentGroupId === cardId),
    })),
  ].toSorted((a, b) => (a.before?.turn ?? 0) - (b.before?.turn ?? 0));
  const total = (shares: { amount: string }[]): bigint =>
    sum(shares, ({ amount }) => minor(amount, story.currency));
  let givenBack = 0n;
  for (const { before, shares } of requests) {
    const left = paid - givenBack - (before?.takenOutside ?? 0n);
    if (shares.length > 0 && total(shares) > left)
      yield `${describe(total(shares), story.currency)} was granted when we knew that ${describe(left, story.currency)} was left`;
    givenBack += total(shares.filter(({ state }) => state === 'succeeded' || state === 'COMPLETE'));
  }
}
