import { WorkflowExecutionAlreadyStartedError } from '@temporalio/common';
import { ChildWorkflowFailure, executeChild } from '@temporalio/workflow';
import type { PaymentState } from '../core/payments/payment.ts';
import { type Ref, refOf } from '../core/ref.ts';
import { DAY_MS, HOUR_MS, SECOND_MS } from '../core/time.ts';
import type { OpenCall } from '../core/workflows/contracts.ts';
import {
  automaticCaptureId,
  type PaymentInput,
  type PaymentResult,
  type ValidationInput,
  workflowIdOf,
} from '../core/workflows/contracts.ts';
import type { delivery } from './delivery.ts';
import type { Ask, Attempt } from './processor.ts';
import { askBriefly, askUntilKnown, awaitCustomer } from './processor.ts';
import { isOnFirstReleasesPath } from './released-paths.ts';
import { activities, localActivities, usualSteps } from './steps.ts';
import { validate } from './validation.ts';
import { childOptions, showState } from './visibility.ts';
import { uninterrupted, waitUntil, watch } from './waiting.ts';

/**
 * Takes one payment from all of its tenders, or gives all of them back. A step that cannot go on
 * has already recorded why, so it answers only whether to continue.
 */
export async function payment(input: PaymentInput): Promise<PaymentResult> {
  const ref = refOf(input);
  return uninterrupted(
    async () => {
      const { state, reversals } = (await take(input))
        ? { state: showState('captured'), reversals: [] }
        : await giveBack(ref);
      // Dialects differ here: in whether the payment depends on its result being delivered.
      const undone = input.undoneBy && (await undoUnlessDelivered(ref, input.undoneBy));
      await Promise.all(reversals);
      return { state: undone ?? state };
    },
    () => localActivities.cancelPayment(ref),
  );
}

/** True if nothing is left to give back. */
async function take(input: PaymentInput): Promise<boolean> {
  const ref = refOf(input);
  const { validation } = input;
  // Dialects differ here: in whether the merchant has a say in the processor.
  if (input.asksForProviders) {
    const allowed = await activities.askForProviders(ref, 'in');
    if (!(await localActivities.chooseProcessor(ref, allowed))) return false;
  }
  // Dialects differ here: in asking the merchant before or after the tenders are held.
  const asksAfter = validation?.afterAuthorization;
  if (validation && !asksAfter && !(await approved(ref, validation))) return false;
  const atOnce = input.capture === 'automatic';
  if (atOnce && !asksAfter) {
    if (!input.needsProcessor) return localActivities.takeOwnTenders(ref);
    if (!isOnFirstReleasesPath()) return takeAtOnce(input);
  }
  // Our own tenders come first: holding them is free to undo, and a card's hold is not.
  const cards = await localActivities.holdOwnTenders(ref);
  if (!cards || !(await authorize(input, cards))) return false;
  if (asksAfter && !(await approved(ref, validation))) return false;
  return atOnce ? capture(ref, automaticCaptureId(ref), cards) : captureAsRequested(input);
}

/** Usually one step does it all. If a call gets no clear answer, the payment goes on from there, call by call. */
async function takeAtOnce(input: PaymentInput): Promise<boolean> {
  const ref = refOf(input);
  const atMs = Date.now();
  const taking = await usualSteps.takeTenders(ref);
  if ('captured' in taking) return taking.captured;
  const { cards, open } = taking;
  const made = { ...open, atMs };
  if (open.step === 'authorize' && !(await authorize(input, cards, made))) return false;
  return capture(ref, automaticCaptureId(ref), cards, open.step === 'capture' ? made : undefined);
}

type MadeCall = OpenCall & Attempt;

async function approved(ref: Ref, validation: ValidationInput): Promise<boolean> {
  if (validation.waitMs !== null) showState('validating');
  if (await validate(validation)) return true;
  await localActivities.refusePayment(ref);
  return false;
}

async function authorize(input: PaymentInput, cards: string[], made?: MadeCall): Promise<boolean> {
  const ref = refOf(input);
  for (const card of cards) {
    const ask: Ask = (steps) => steps.authorizeCard(ref, card);
    let answer = await askBriefly(ask, made?.card === card ? made : undefined);
    if (answer.state === 'requiresAction') {
      showState(answer.state);
      answer = await awaitCustomer(ask, (input.actionSinceMs?.[card] ?? Date.now()) + HOUR_MS);
    }
    if (answer.state === 'requiresAction') await localActivities.stopPayment(ref, 'action_expired');
    if (answer.state === 'unknown') await localActivities.stopPayment(ref, 'processor_unavailable');
    if (answer.state !== 'approved') return false;
  }
  return true;
}

/** A manual payment ends by way of giving back, even if that turns out to be nothing. */
async function captureAsRequested(input: PaymentInput): Promise<false> {
  const ref = refOf(input);
  const wanted = input.captureAtMs ?? Date.now() + input.authorizationLifetimeMs;
  let expiresAtMs = await localActivities.markAuthorized(ref, wanted);
  showState('authorized');
  for (;;) {
    const next = await watch({
      what: 'a capture',
      look: () => localActivities.nextCapture(ref),
      done: (capture) => capture !== 'waiting',
      atMs: [expiresAtMs],
    });
    if (next === 'finished') return false;
    // Around once more after this, for a capture that was accepted at the last moment.
    if (next === 'waiting') expiresAtMs += (await localActivities.endWait(ref)) ? 0 : DAY_MS;
    else await capture(ref, next.captureId, next.cards);
  }
}

async function capture(
  ref: Ref,
  captureId: string,
  cards: string[],
  made?: MadeCall,
): Promise<boolean> {
  for (const card of cards) {
    const ask: Ask = (steps) => steps.captureCard(ref, captureId, card);
    if (!(await askUntilKnown(ref.merchantId, ask, made?.card === card ? made : undefined))) break;
  }
  return localActivities.bookCapture(ref, captureId);
}

/** The payment's answer waits briefly for its cards to be released, but not for a processor that is down. */
async function giveBack(ref: Ref): Promise<PaymentResult & { reversals: Promise<void>[] }> {
  const cards = (await localActivities.releaseTenders(ref))
    ? await localActivities.cardsOnHold(ref)
    : [];
  let released = 0;
  const reversals = cards.map(async (card) => {
    await askUntilKnown(ref.merchantId, (steps) => steps.reverseCard(ref, card));
    released += 1;
  });
  await waitUntil(
    'cards to be released',
    () => released === cards.length,
    Date.now() + 2 * SECOND_MS,
  );
  return { state: showState(await localActivities.endPayment(ref)), reversals };
}

/** Returns the payment's state if it was undone. */
async function undoUnlessDelivered(
  ref: Ref,
  undoneBy: PaymentInput['undoneBy'],
): Promise<PaymentState | null> {
  const input = await localActivities.requiredDelivery(ref);
  if (!input) return null;
  const state = await executeChild<typeof delivery>('delivery', {
    ...childOptions(workflowIdOf('delivery', input), 'the result that the payment depends on'),
    args: [input],
  }).catch((error: unknown) => {
    // An operator who terminates the delivery has taken it over; that is no verdict on the payment.
    if (
      error instanceof ChildWorkflowFailure ||
      error instanceof WorkflowExecutionAlreadyStartedError
    )
      return 'superseded';
    throw error;
  });
  if (state === 'refused')
    return showState(await localActivities.undoPayment(ref, 'result_refused'));
  if (state === 'undelivered' && undoneBy === 'silence')
    return showState(await localActivities.undoPayment(ref, 'result_undelivered'));
  return null;
}
