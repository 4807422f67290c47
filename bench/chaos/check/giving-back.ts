/** Refunds, appeasements, returns and edits gave back what was asked for, and were refused only for a cause. */

import { describe, minor, POINTS, RATE, sum } from '../amounts.ts';
import type { Line, Refund } from '../answers.ts';
import { isTaken, mayRefuseRefunds, type Story, tendersOf, totalsOf, wasUndone } from '../story.ts';
import { isOwing, keptOf, tenderOf } from './movements.ts';
import { same } from './totals.ts';

export function* checkGivingBack(story: Story): Generator<string> {
  yield* checkRefunds(story);
  yield* checkAppeasements(story);
  yield* checkReturns(story);
  yield* checkEdits(story);
  for (const { id, currency } of tendersOf(story)) {
    const kept = keptOf(story, { tenderId: id });
    if (kept < 0n && !story.outside.some(isTaken))
      yield `${id} was promised ${describe(-kept, currency)} more than it paid`;
  }
}

/** But for what was undone, what is left only shrinks. So an amount that fits now would have fitted then. */
function fits(story: Story, amount: bigint, tenderId: string | undefined): boolean {
  const undone = sum(story.outside.filter(wasUndone), (it) => it.amount);
  // A chargeback beyond its card leaves the order less than its other tenders have.
  const limits = tenderId
    ? [{ tenderId }, { currency: tenderOf(story, tenderId).currency }]
    : [story];
  return limits.every((limit) => amount <= keptOf(story, limit) - undone);
}

/** Points that stand for money count as that money. */
function askedOf({ parts }: Refund, currency: string): bigint {
  return sum(parts, ({ amount, conversion }) => minor(conversion?.from ?? amount, currency));
}

function* checkRefunds(story: Story): Generator<string> {
  for (const { outcome, refusal, amount, tenderId, reported } of story.refunds) {
    if (refusal && fits(story, amount, tenderId))
      yield `a refund that fits was refused: ${refusal}`;
    if (!outcome) continue;
    const { id, state, parts } = outcome;
    const { currency } = tenderId ? tenderOf(story, tenderId) : story;
    yield* same(`the sum of ${id}`, askedOf(outcome, currency), amount, currency);
    for (const { amount: points, conversion } of parts) {
      if (!conversion) continue;
      const roundedDown = (minor(conversion.from, currency) * RATE.points) / RATE.minor;
      yield* same(`the part of ${id} in points`, minor(points, POINTS), roundedDown, POINTS);
    }
    if (reported === 'cancel' && parts.some((part) => part.state !== 'canceled'))
      yield `${id} is ${state}, though the shop gave it up`;
    if (reported !== 'cancel' && state !== 'succeeded' && !mayRefuseRefunds(story))
      yield `${id} is ${state}, for no cause`;
  }
}

function sumOf(lines: Line[], currency: string): bigint {
  return sum(lines, ({ amount }) => minor(amount, currency));
}

function* checkAppeasements(story: Story): Generator<string> {
  const { currency } = story;
  for (const { outcome, refusal, amount, tenderId } of story.appeasements) {
    if (refusal && fits(story, amount, tenderId))
      yield `an appeasement that fits was refused: ${refusal}`;
    if (!outcome) continue;
    const { id, appeasementRefunds: lines } = outcome;
    yield* same(`the sum of ${id}`, sumOf(lines, currency), amount, currency);
    if (lines.some(({ state }) => state !== 'COMPLETE') && !mayRefuseRefunds(story))
      yield `${id} failed, for no cause`;
  }
}

function* checkReturns(story: Story): Generator<string> {
  const { currency } = story;
  for (const it of story.returns.flatMap((steps) => steps.at(-1)?.outcome ?? []))
    for (const [total, code] of totalsOf(it, currency)) {
      const paid = it.refundMethodList.filter(
        (line) =>
          line.state === 'COMPLETE' && tenderOf(story, line.paymentGroupId).currency === code,
      );
      yield* same(`the sum of ${it.id}`, sumOf(paid, code), total, code);
    }
  if (!story.returnedEverything) return;
  for (const code of [currency, POINTS])
    yield* same('what is kept after a full return', keptOf(story, { currency: code }), 0n, code);
}

function* checkEdits(story: Story): Generator<string> {
  const { currency, manual } = story;
  for (const { outcome, cut, refundExcess, refunds } of story.edits) {
    if (!outcome) continue;
    const made = refunds.flatMap((told) => told.outcome ?? []);
    // A manual payment has captured nothing by the time that its order's total falls.
    if (cut !== null)
      yield* same(
        "an edit's refund",
        sum(made, (it) => askedOf(it, currency)),
        manual ? 0n : cut,
        currency,
      );
    if (!refundExcess && made.length > 0)
      yield `an edit made ${made[0]?.id}, which was not asked for`;
    const hasFailed = made.some(({ state }) => state !== 'succeeded');
    if (hasFailed && !mayRefuseRefunds(story)) yield "an edit's refund failed, for no cause";
    if (refundExcess && !hasFailed && isOwing(story))
      yield 'money is still owed after its excess was refunded';
  }
}
