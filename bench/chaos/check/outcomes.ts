/** What the clients were told against what they asked for. Books can agree on a wrong amount. */
import { cents, dollars, sum } from '../cents.ts';
import {
  holdChange,
  isTaken,
  type Line,
  lastSeen,
  mayRefuseRefunds,
  type Payment,
  type Story,
  wasUndone,
} from '../story.ts';
import type { Evidence } from './evidence.ts';
import { keptOf } from './movements.ts';

/** Five calls in a row must meet a fault for that, or an outage. */
const MOST_UNAVAILABLE_PERCENT = 5;

export function* checkOutcomes(evidence: Evidence): Generator<string> {
  for (const story of evidence.stories) {
    const payment = lastSeen(story);
    if (!payment) continue;
    for (const finding of [
      ...checkPayment(evidence, story, payment),
      ...checkGivingBack(story, payment),
    ])
      yield `${story.orderId}: ${finding}`;
  }
  const byCard = evidence.stories.filter(
    ({ tokens }) => tokens.length > 0 && !tokens.includes('tok_slow'),
  );
  const given = byCard.filter((story) => codeOf(story) === 'processor_unavailable').length;
  if (given > 2 + (byCard.length * MOST_UNAVAILABLE_PERCENT) / 100)
    yield `the processor was given up on in ${given} of ${byCard.length} payments`;
}

function codeOf(story: Story): string | undefined {
  return lastSeen(story)?.failure?.code;
}

function drawsOn(story: Story, id: string): boolean {
  return lastSeen(story)?.tenders.some(({ accountId }) => accountId === id) ?? false;
}

/** Whether an account would have had less than the order's total, had every other order taken all it could. */
function mayHaveRunDry({ accounts, stories }: Evidence, story: Story): boolean {
  const others = stories.filter((it) => it !== story && codeOf(it) !== 'insufficient_funds');
  return accounts.some(
    ({ id, issued }) =>
      drawsOn(story, id) &&
      issued -
        sum(
          others.filter((it) => drawsOn(it, id)),
          ({ total }) => total,
        ) <
        story.total,
  );
}

function* same(what: string, found: bigint, expected: bigint): Generator<string> {
  if (found !== expected) yield `${what} is ${dollars(found)}, not ${dollars(expected)}`;
}

function* checkPayment(evidence: Evidence, story: Story, payment: Payment): Generator<string> {
  const { tokens, manual, captures, lastCapture, refusedByMerchant } = story;
  const change = holdChange(story);
  const code = payment.failure?.code;
  const hasCause: Record<string, boolean> = {
    card_declined: tokens.includes('tok_declined'),
    capture_failed:
      tokens.some((token) => token.endsWith('capture_fails')) || lastCapture?.afterEvent === false,
    canceled_at_processor: change?.action === 'cancel',
    validation_refused: refusedByMerchant,
    insufficient_funds: code === 'insufficient_funds' && mayHaveRunDry(evidence, story),
    processor_unavailable: tokens.length > 0,
  };
  if (code && !hasCause[code]) yield `the payment failed with ${code}, for no cause`;
  if (refusedByMerchant && payment.state !== 'failed')
    yield `the merchant refused a payment that is ${payment.state}`;

  // What it should then have captured is for `checkOutside` to say.
  if (change) return;
  const accepted = captures.filter(({ outcome }) => outcome && !outcome.failure);
  const asked = manual ? sum(accepted, ({ amount }) => amount) : code ? 0n : story.total;
  yield* same('the captured amount', cents(payment.captured), asked);
  if (payment.state === 'captured')
    yield* same(
      "the tenders' sum",
      sum(payment.tenders, (it) => cents(it.captured)),
      asked,
    );
}

function* checkGivingBack(story: Story, payment: Payment): Generator<string> {
  const kept = (tenderId?: string): bigint => keptOf(story, tenderId);
  const undone = sum(story.outside.filter(wasUndone), ({ amount }) => amount);
  const total = (lines: Pick<Line, 'amount'>[]): bigint => sum(lines, (it) => cents(it.amount));
  const mayFail = mayRefuseRefunds(story);

  for (const { outcome, refusal, amount } of story.refunds) {
    if (outcome) yield* same(`the sum of ${outcome.id}`, total(outcome.parts), amount);
    if (outcome?.state === 'failed' && !mayFail) yield `${outcome.id} failed, for no cause`;
    // But for what was undone, what is left only shrinks. So an amount that fits now would have fitted then.
    if (refusal && amount <= kept() - undone) yield `a refund that fits was refused: ${refusal}`;
  }
  for (const { outcome, refusal, amount, tenderId } of story.appeasements) {
    const lines = outcome?.appeasementRefunds ?? [];
    if (outcome) yield* same(`the sum of ${outcome.id}`, total(lines), amount);
    if (lines.some(({ state }) => state !== 'COMPLETE') && !mayFail)
      yield `${outcome?.id} failed, for no cause`;
    if (refusal && amount <= kept(tenderId) - undone)
      yield `an appeasement that fits was refused: ${refusal}`;
  }
  for (const outcome of story.returns.flatMap((steps) => steps.at(-1)?.outcome ?? [])) {
    const paid = total(outcome.refundMethodList.filter(({ state }) => state === 'COMPLETE'));
    yield* same(`the sum of ${outcome.id}`, paid, cents(outcome.refundInfo.totalRefundAmount));
  }
  if (story.returnedEverything) yield* same('what is kept after a full return', kept(), 0n);
  for (const { id } of payment.tenders)
    if (kept(id) < 0n && !story.outside.some(isTaken))
      yield `${id} was promised ${dollars(-kept(id))} more than it paid`;
}
