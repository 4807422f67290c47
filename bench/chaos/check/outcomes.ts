/** What the clients were told against what they asked for. Books can agree on a wrong amount. */
import { minor, POINTS, RATE, sum } from '../amounts.ts';
import type { Payment } from '../answers.ts';
import { capturedOf, holdChange, lastSeen, paymentsOf, type Story, tendersOf } from '../story.ts';
import type { Evidence } from './evidence.ts';
import { checkGivingBack } from './giving-back.ts';
import { checkPlan } from './plans.ts';
import { same } from './totals.ts';

/** Five calls in a row must meet a fault for that, or an outage. */
const MOST_UNAVAILABLE_PERCENT = 5;

export function* checkOutcomes(evidence: Evidence): Generator<string> {
  for (const story of evidence.stories) {
    const findings = [
      ...paymentsOf(story).flatMap((payment) => [...checkFailure(evidence, story, payment)]),
      ...checkCaptured(story),
      ...checkGivingBack(story),
      ...checkPlan(story),
      ...checkCheckout(story),
      ...checkPayout(evidence, story),
    ];
    yield* findings.map((finding) => `${story.orderId}: ${finding}`);
  }
  const byCard = evidence.stories
    .filter(({ tokens }) => tokens.length > 0 && !tokens.includes('tok_slow'))
    .flatMap(paymentsOf);
  const given = byCard.filter(({ failure }) => failure?.code === 'processor_unavailable').length;
  if (given > 2 + (byCard.length * MOST_UNAVAILABLE_PERCENT) / 100)
    yield `the processor was given up on in ${given} of ${byCard.length} payments`;
}

function drawsOn(story: Story, id: string): boolean {
  return (
    story.payout?.accountId === id || tendersOf(story).some(({ accountId }) => accountId === id)
  );
}

/** Whether an account would have had less than the story's total, had every other story taken all it could. */
function mayHaveRunDry({ accounts, stories }: Evidence, story: Story): boolean {
  const fellShort = (it: Story): boolean =>
    (lastSeen(it) ?? it.payout?.outcome)?.failure?.code === 'insufficient_funds';
  return accounts.some(({ id, issued }) => {
    if (!drawsOn(story, id)) return false;
    const others = stories.filter((it) => it !== story && drawsOn(it, id) && !fellShort(it));
    return issued - sum(others, ({ total }) => total) < story.total;
  });
}

function* checkFailure(
  evidence: Evidence,
  story: Story,
  { id, state, failure }: Payment,
): Generator<string> {
  const { tokens, lastCapture, plan, atTheBank } = story;
  const isRefused =
    story.refusedByMerchant || (plan?.refusedLater === true && id !== plan.outcome?.paymentIds[0]);
  const code = failure?.code;
  const hasCause: Record<string, boolean> = {
    card_declined: tokens.includes('tok_declined') || atTheBank[id] === 'decline',
    capture_failed:
      tokens.some((token) => token.endsWith('capture_fails')) || lastCapture?.afterEvent === false,
    canceled_at_processor: holdChange(story)?.action === 'cancel',
    validation_refused: isRefused,
    insufficient_funds: code === 'insufficient_funds' && mayHaveRunDry(evidence, story),
    processor_unavailable: tokens.length > 0,
  };
  if (code && !hasCause[code]) yield `${id} failed with ${code}, for no cause`;
  if (isRefused && state !== 'failed') yield `the merchant refused ${id}, which is ${state}`;
  if (atTheBank[id] === 'decline' && state !== 'failed')
    yield `the bank declined ${id}, which is ${state}`;
}

function* checkCaptured(story: Story): Generator<string> {
  const { manual, captures, total, points, currency } = story;
  const payment = lastSeen(story);
  // What it should have captured after a change to its hold is for `checkOutside` to say.
  if (!payment || holdChange(story)) return;
  const accepted = captures.filter(({ outcome }) => outcome && !outcome.failure);
  // Money rounds half up.
  const inMoney =
    (2n * (total * RATE.points - points * RATE.minor) + RATE.points) / (2n * RATE.points);
  const asked = manual ? sum(accepted, ({ amount }) => amount) : payment.failure ? 0n : inMoney;
  yield* same('the captured amount', minor(payment.captured, currency), asked, currency);
  if (payment.state !== 'captured') return;
  const takenIn = (code: string): bigint =>
    sum(
      payment.tenders.filter((it) => it.currency === code),
      capturedOf,
    );
  yield* same("the tenders' sum", takenIn(currency), asked, currency);
  yield* same("the tenders' sum", takenIn(POINTS), points, POINTS);
}

function* checkCheckout(story: Story): Generator<string> {
  const state = story.checkout?.outcome?.state;
  const isPaid = paymentsOf(story).some((payment) => payment.state === 'captured');
  if (state && state !== (isPaid ? 'completed' : 'expired'))
    yield `the checkout is ${state}, and was ${isPaid ? '' : 'not '}paid`;
}

function* checkPayout(evidence: Evidence, story: Story): Generator<string> {
  const { payout, refusedByMerchant, currency } = story;
  if (!payout?.outcome) return;
  const { id, state, failure, amount } = payout.outcome;
  yield* same(id, minor(amount, currency), payout.amount, currency);
  const code = failure?.code;
  const hasCause: Record<string, boolean> = {
    payout_declined: payout.token === 'tok_declined',
    validation_refused: refusedByMerchant,
    insufficient_funds: code === 'insufficient_funds' && mayHaveRunDry(evidence, story),
  };
  if (state !== 'succeeded' && !hasCause[String(code)])
    yield `${id} is ${state} with ${code}, for no cause`;
  if (state === 'succeeded' && refusedByMerchant)
    yield `the merchant refused ${id}, which was paid`;
}
