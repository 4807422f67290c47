/** What of a payment can be captured, and how a capture is shared among its tenders. */

import { fill } from '../money/allocate.ts';
import { Money } from '../money/money.ts';
import { sumOfParts } from '../refunds/limit.ts';
import { conflict } from '../refusal.ts';
import { automaticCaptureId } from '../workflows/contracts.ts';
import type { Failure } from './payment.ts';
import {
  type Capture,
  hasEnded,
  inState,
  isOutside,
  type Payment,
  stopped,
  tenderOf,
} from './payment.ts';
import { type Tender, uncaptured } from './tender.ts';

/** Keeps a payment's workflow history far below Temporal's limits. */
const MAX_CAPTURES = 100;

/** What can still be asked for. Captures in flight count, so two of them cannot overlap. */
export function capturableOf(payment: Payment): Money[] {
  const { stopping, ceiling, tenders } = payment;
  if (stopping) return [];
  const used = requestedOf(payment);
  return tenders.map((tender) => {
    const left = unclaimed(payment, tender);
    if (!ceiling) return left;
    const room = Money.sumIn(ceiling, left.currency).minus(Money.sumIn(used, left.currency));
    const amount = Money.min(left, room.atLeastZero());
    used.push(amount);
    return amount;
  });
}

/** What captures have taken or are taking, from one tender or from all. */
export function requestedOf({ captures }: Payment, tenderId?: string): Money[] {
  return captures
    .filter(({ state }) => state !== 'failed')
    .flatMap(({ parts }) => parts)
    .filter((part) => tenderId === undefined || part.tenderId === tenderId)
    .map(({ amount }) => amount);
}

function unclaimed(payment: Payment, tender: Tender): Money {
  const { currency } = tender.amount;
  const claims = payment.captures
    .filter((capture) => capture.state === 'pending')
    .flatMap((capture) => capture.parts)
    .filter((part) => part.tenderId === tender.id);
  if (tender.singleUse && claims.length > 0) return Money.zero(currency);
  return uncaptured(tender).minus(sumOfParts(claims, currency)).atLeastZero();
}

export interface CaptureRequest {
  id: string;
  /** Null takes all that is left. */
  amount: Money | null;
  final: boolean;
}

/** Adds a pending capture, shared among the tenders in the order in which they were given. */
export function withCapture(payment: Payment, request: CaptureRequest): Payment {
  const left = Money.sumsOf(capturableOf(payment)).filter((sum) => sum.isPositive());
  const amounts = request.amount ? [request.amount] : left;
  const capturable = Money.sumIn(left, (request.amount ?? payment.amount).currency);
  if (left.length === 0 || request.amount?.exceeds(capturable)) {
    const why = payment.ceiling
      ? ", since the order's price has fallen. A final capture releases the rest"
      : '';
    const message = `${capturable.describe()} can still be captured${why}.`;
    const details = { capturable: capturable.toString(), currency: capturable.currency.code };
    throw conflict('capture_exceeds_authorized', message, { field: 'amount', details });
  }
  const parts = amounts
    .flatMap((amount) => {
      const tenders = payment.tenders.filter((tender) => tender.amount.isIn(amount.currency));
      return fill(amount, tenders, (tender) => unclaimed(payment, tender));
    })
    .filter((share) => share.amount.isPositive())
    .map((share) => ({ tenderId: share.of.id, amount: share.amount }));
  const withIt = (final: boolean): Payment => ({
    ...payment,
    captures: [...payment.captures, { id: request.id, state: 'pending', final, parts }],
    stopping: final,
  });
  const final = request.final || capturableOf(withIt(false)).every((amount) => amount.isZero());
  if (!final && payment.captures.length + 1 >= MAX_CAPTURES) {
    const message = `A payment has at most ${MAX_CAPTURES} captures, so this one must be final.`;
    throw conflict('too_many_captures', message, { field: 'final' });
  }
  return withIt(final);
}

/** For a payment whose tenders are all authorized. An automatic one then has its one capture. */
export function withAutomaticCapture(payment: Payment): Payment {
  if (payment.capture === 'manual' || payment.stopping) return payment;
  return withLastCapture(inState(payment, 'processing'), automaticCaptureId(payment));
}

/** Takes all that is left. If the order needs nothing more, the payment only gives back what it holds. */
export function withLastCapture(payment: Payment, id: string): Payment {
  if (!capturableOf(payment).some((amount) => amount.isPositive())) return stopped(payment, null);
  return withCapture(payment, { id, amount: null, final: true });
}

export interface CaptureShare {
  tender: Tender;
  amount: Money;
}

/** None if the capture has ended. */
export function pendingShares(payment: Payment, captureId: string): CaptureShare[] {
  const capture = payment.captures.find(({ id, state }) => id === captureId && state === 'pending');
  return (capture?.parts ?? []).map(({ tenderId, amount }) => ({
    tender: tenderOf(payment, tenderId),
    amount,
  }));
}

export function withChangedCapture(
  payment: Payment,
  id: string,
  change: Partial<Capture>,
): Payment {
  const captures = payment.captures.map((it) => (it.id === id ? { ...it, ...change } : it));
  return { ...payment, captures };
}

/** A refusal ends the payment, and with it any capture that the shop asked for after this one. */
export function withCaptureRefused(payment: Payment, reason: Failure, now: Date): Payment {
  const failed = { state: 'failed', failure: { ...reason, at: now.toISOString() } } as const;
  const captures = payment.captures.map((capture) =>
    capture.state === 'pending' && !isOutside(capture) ? { ...capture, ...failed } : capture,
  );
  // If the hold was canceled at the processor, that is the reason.
  return { ...payment, captures, stopping: true, failure: payment.failure ?? reason };
}

/** The shop's own fault fails the capture alone: the hold is still good, and can be captured again. */
export function withCaptureRejected(
  payment: Payment,
  id: string,
  reason: Failure,
  now: Date,
): Payment {
  const wasFinal = payment.captures.some((capture) => capture.id === id && capture.final);
  return {
    ...withChangedCapture(payment, id, {
      state: 'failed',
      failure: { ...reason, at: now.toISOString() },
    }),
    stopping: payment.stopping && !wasFinal,
  };
}

export function checkCapturable(payment: Payment): void {
  if (payment.state === 'authorized' && !payment.stopping) return;
  const state = payment.stopping && !hasEnded(payment) ? 'ending' : payment.state;
  throw conflict('payment_not_capturable', `The payment is ${state}, so it cannot be captured.`);
}

/** False once the last capture is under way: from then on money goes back only as a refund. */
export function isCancelable({ captures, state }: Payment): boolean {
  return (
    state === 'failed' || !captures.some((capture) => capture.final && capture.state !== 'failed')
  );
}

/** It still holds money, and its order needs none of it. */
export function hasNothingToCapture(payment: Payment): boolean {
  return (
    payment.state === 'authorized' &&
    !payment.stopping &&
    capturableOf(payment).every((amount) => amount.isZero())
  );
}
