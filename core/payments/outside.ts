/** How a payment follows a capture or a release that was made at the processor. */

import type { Money } from '../money/money.ts';
import { sumOfParts } from '../refunds/limit.ts';
import { DAY_MS, later } from '../time.ts';
import { capturableOf, withChangedCapture } from './capture.ts';
import type { Capture, FailureCode, Payment } from './payment.ts';
import {
  failure,
  hasEnded,
  inState,
  isOutside,
  stopped,
  tenderOf,
  withTenders,
} from './payment.ts';
import type { Tender } from './tender.ts';
import { closed } from './tender.ts';

export function withOutsideCapture(
  payment: Payment,
  id: string,
  tenderId: string,
  amount: Money,
): Payment {
  const parts = [{ tenderId, amount }];
  const capture: Capture = { id, state: 'pending', final: false, parts, origin: 'processor' };
  return { ...payment, captures: [...payment.captures, capture] };
}

export function unbookedOutsideCaptures({ captures }: Payment): Capture[] {
  return captures.filter((capture) => isOutside(capture) && capture.state === 'pending');
}

/** Once its money is in the books, with `tender` as that left it. A payment that had ended without money has some now. */
export function withOutsideCaptureBooked(
  before: Payment,
  captureId: string,
  tender: Tender,
): Payment {
  const payment = withTenders(withChangedCapture(before, captureId, { state: 'succeeded' }), [
    tender,
  ]);
  if (!hasEnded(payment)) {
    const goesOn = payment.tenders.some(
      ({ state }) => state === 'pending' || state === 'authorized',
    );
    const running = payment.state === 'requiresAction' ? inState(payment, 'processing') : payment;
    return goesOn ? running : stopped(running, null);
  }
  // What a payment took before it was undone has gone back, so it stays failed, and this is owed.
  if (payment.failure?.code.startsWith('result_')) return payment;
  const isWhole = payment.tenders.every(({ amount, captured }) => amount.equals(captured));
  return {
    ...inState(payment, 'captured'),
    failure: isWhole ? null : payment.failure,
    // Its workflow, which would have delivered a result that it depends on, has ended.
    resultRequired: false,
  };
}

/** A capture of ours takes only what the processor's own have left of the tender. */
export function withShareFitted(payment: Payment, captureId: string, tenderId: string): Payment {
  const { amount, captured } = tenderOf(payment, tenderId);
  const left = amount.minus(captured);
  const capture = payment.captures.find(({ id, state }) => id === captureId && state === 'pending');
  const isTooMuch = (part: Capture['parts'][number]): boolean =>
    part.tenderId === tenderId && part.amount.exceeds(left);
  if (!capture?.parts.some(isTooMuch)) return payment;
  const parts = capture.parts
    .map((part) => (isTooMuch(part) ? { ...part, amount: left } : part))
    .filter((part) => part.amount.isPositive());
  return withChangedCapture(payment, captureId, {
    parts,
    state: parts.length > 0 ? 'pending' : 'succeeded',
  });
}

/**
 * The capture at the processor that has done what the shop now asks for, if nothing else is left to take.
 * The shop's request then gets the same answer whether we heard of it before or after.
 */
export function capturedAlready(payment: Payment, asked: Money | null): Capture | undefined {
  if (payment.state === 'failed' || capturableOf(payment).some((amount) => amount.isPositive()))
    return undefined;
  const outside = payment.captures.filter(isOutside);
  const parts = outside.flatMap((capture) => capture.parts);
  return asked?.exceeds(sumOfParts(parts, asked.currency)) ? undefined : outside.at(-1);
}

/** What becomes of a payment whose hold has lapsed. */
export function afterLapse(
  payment: Payment,
  tender: Tender,
  now: Date,
): 'ends' | 'goesOn' | 'reauthorizes' {
  if (tender.singleUse) return 'ends';
  // A capture gets a new hold for itself.
  const isCapturing = payment.captures.some((it) => it.state === 'pending' && !isOutside(it));
  if (isCapturing || payment.capture === 'automatic') return 'goesOn';
  const isOver = payment.expiresAt !== null && payment.expiresAt < later(now, DAY_MS);
  return payment.stopping || (isOver && !payment.options.captureAt) ? 'ends' : 'reauthorizes';
}

/** A payment is all or nothing, so a card whose hold is gone ends it. */
export function withHoldGone(payment: Payment, tender: Tender, code: FailureCode): Payment {
  const isCapturing = payment.captures.some(({ state }) => state === 'pending');
  const next = withTenders(payment, [closed(tender)]);
  // A last capture has stopped it already, and is about to fail for this reason.
  return isCapturing
    ? { ...next, stopping: true, failure: payment.failure ?? failure(code) }
    : stopped(next, failure(code));
}
