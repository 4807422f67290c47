/** What of a payment can be captured, and how a capture is shared among its tenders. */

import { fill } from '../money/allocate.ts';
import { Money } from '../money/money.ts';
import { conflict } from '../refusal.ts';
import { automaticCaptureId } from '../workflows/contracts.ts';
import {
  type Capture,
  failure,
  hasEnded,
  inState,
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
  return payment.captures
    .filter((capture) => capture.state === 'pending')
    .flatMap((capture) => capture.parts)
    .filter((part) => part.tenderId === tender.id)
    .reduce((left, part) => left.minus(part.amount), uncaptured(tender));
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
  const final = request.final || left.every((sum) => amounts.some((amount) => amount.equals(sum)));
  if (!final && payment.captures.length + 1 >= MAX_CAPTURES) {
    const message = `A payment has at most ${MAX_CAPTURES} captures, so this one must be final.`;
    throw conflict('too_many_captures', message, { field: 'final' });
  }
  const parts = amounts
    .flatMap((amount) => {
      const tenders = payment.tenders.filter((tender) => tender.amount.isIn(amount.currency));
      return fill(amount, tenders, (tender) => unclaimed(payment, tender));
    })
    .filter((share) => share.amount.isPositive())
    .map((share) => ({ tenderId: share.of.id, amount: share.amount }));
  const capture: Capture = { id: request.id, state: 'pending', final, parts };
  return { ...payment, captures: [...payment.captures, capture], stopping: final };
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

/** Ends a pending capture. A failure ends the payment, and with it any capture behind this one. */
export function withCaptureEnded(payment: Payment, captureId: string, succeeded: boolean): Payment {
  const captures = payment.captures.map((capture): Capture => {
    if (succeeded) return capture.id === captureId ? { ...capture, state: 'succeeded' } : capture;
    return capture.state === 'pending' ? { ...capture, state: 'failed' } : capture;
  });
  if (succeeded) return { ...payment, captures };
  return { ...payment, captures, stopping: true, failure: failure('capture_failed') };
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
