/** Unknown is not failed: how we keep asking a processor, always under the same key. */

import { isDecided, PATIENCE_MS, type ProcessorResponse } from '../core/processors/operation.ts';
import { HOUR_MS, MINUTE_MS, SECOND_MS } from '../core/time.ts';
import type { UsualSteps } from './steps.ts';
import { activities, localActivities, usualSteps } from './steps.ts';
import { FOREVER, watch } from './waiting.ts';

/** Counted from the first call. A customer is waiting through these. */
const SOON_MS = [0.2, 1, 4, 15].map((seconds) => seconds * SECOND_MS);

const PATIENTLY_MS = [
  ...SOON_MS,
  ...[1, 3, 10, 30].map((minutes) => minutes * MINUTE_MS),
  ...[1, 2, 4, 8].map((hours) => hours * HOUR_MS),
  PATIENCE_MS,
];

const from = (offsetsMs: readonly number[], atMs = Date.now()): number[] =>
  offsetsMs.map((ms) => atMs + ms);
const decided = (answer: ProcessorResponse): boolean => isDecided(answer.state);

/** One question to a processor, put by way of whichever steps it is given. */
export type Ask = (steps: UsualSteps) => Promise<ProcessorResponse>;

/** A first attempt that another step has made. */
export interface Attempt {
  answer: ProcessorResponse;
  atMs: number;
}

/** A repeat is a regular activity, which Temporal's UI shows while it runs. */
function attemptsAt(ask: Ask, first?: Attempt): () => Promise<ProcessorResponse> {
  let made = 0;
  return () => {
    if (made++ > 0) return ask(activities);
    return first ? Promise.resolve(first.answer) : ask(usualSteps);
  };
}

/** For an authorization, which we can give up on, because it can be reversed. */
export async function askBriefly(ask: Ask, first?: Attempt): Promise<ProcessorResponse> {
  const look = attemptsAt(ask, first);
  const done = (answer: ProcessorResponse): boolean => answer.state !== 'unknown';
  return watch({ what: 'the processor', look, done, atMs: from(SOON_MS, first?.atMs) });
}

/** Events usually bring the news. We also ask now and then, for a processor that sends none. */
export async function awaitCustomer(ask: Ask, untilMs: number): Promise<ProcessorResponse> {
  const atMs = [
    ...from(PATIENTLY_MS.slice(SOON_MS.length - 1)).filter((ms) => ms < untilMs),
    untilMs,
  ];
  return watch({ what: 'the customer', look: () => ask(activities), done: decided, atMs });
}

/** For a capture, reversal or refund, which stays open until someone knows. True if approved. */
export async function askUntilKnown(
  merchantId: string,
  ask: Ask,
  first?: Attempt,
): Promise<boolean> {
  const look = attemptsAt(ask, first);
  let answer = await watch({
    what: 'the processor',
    look,
    done: decided,
    atMs: from(PATIENTLY_MS, first?.atMs),
  });
  if (answer.operationId) {
    await localActivities.listUnknownOutcome({ merchantId, id: answer.operationId });
    answer = await watch({ what: 'an operator', look, done: decided, atMs: [FOREVER] });
  }
  return answer.state === 'approved';
}
