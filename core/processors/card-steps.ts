/**
 * What to ask a processor next, read off the operations that one tender has had. A tender can have
 * several authorizations in its life: the first may expire, be voided by a capture, or be refused one.
 */

import { Money } from '../money/money.ts';
import { sumOfParts } from '../refunds/limit.ts';
import { required } from '../refusal.ts';
import { isFault } from './fault.ts';
import {
  type CardOperation,
  isDecided,
  type Operation,
  type Subsequent,
  wasOnlyRejected,
} from './operation.ts';

/** How a processor treats an authorization. */
export interface Traits {
  /** How long the processor remembers a key. After that, sending it again could act twice. */
  keyLifetimeMs: number;
  authorizationLifetimeMs: number;
  /** The first capture releases the rest ("void at deposit"). */
  capturesOnce: boolean;
  /** Whether a cancellation is passed on, or the hold is left to lapse ("send reversal"). */
  sendsReversal: boolean;
  /** Whether a refused capture is tried once more, on a new authorization. */
  resubmits: boolean;
  /** The least that it takes in one payment, by currency code, as a decimal. */
  minimums: Readonly<Record<string, string>>;
  listsMovements: boolean;
}

export interface Step {
  type: CardOperation;
  step: string;
  amount: Money;
  authorizationId: string | null;
  subsequent?: Subsequent;
}

function drawnOn(
  operations: readonly Operation[],
  authorization: Operation,
  type: CardOperation,
): Operation[] {
  return operations.filter((it) => it.type === type && it.authorizationId === authorization.id);
}

function sumApproved(operations: readonly Operation[], like: Money): Money {
  return sumOfParts(
    operations.filter(({ state }) => state === 'approved'),
    like.currency,
  );
}

/** An authorization that we sent counts as made, unless we heard that it was declined. */
export function onHold(
  operations: readonly Operation[],
  authorization: Operation,
  traits: Traits,
): Money {
  const { amount, state } = authorization;
  const captured = sumApproved(drawnOn(operations, authorization, 'capture'), amount);
  const gone =
    state === 'declined' ||
    wasOnlyRejected(authorization) ||
    (traits.capturesOnce && captured.isPositive());
  const reversed = sumApproved(drawnOn(operations, authorization, 'reverse'), amount);
  return gone ? Money.zero(amount.currency) : amount.minus(captured).minus(reversed).atLeastZero();
}

/** In milliseconds. The processor's own word goes before the usual lifetime. */
export function holdEndOf({ details, createdAt }: Operation, traits: Traits): number {
  return details.holdEndsAt
    ? Date.parse(details.holdEndsAt)
    : createdAt.getTime() + traits.authorizationLifetimeMs;
}

/** Whether the hold lapsed, or was canceled at the processor. */
export function wasReleasedUnasked(
  operations: readonly Operation[],
  authorizationId: string | null,
): boolean {
  return operations.some(
    (it) => it.type === 'reverse' && it.details.unasked && it.authorizationId === authorizationId,
  );
}

/** Whether we have learned, since we asked for this, that someone at the processor has drawn on the same hold. */
export function isOvertaken(
  operations: readonly Operation[],
  { id, authorizationId }: Operation,
): boolean {
  return operations
    .slice(operations.findIndex((it) => it.id === id) + 1)
    .some(
      (it) => it.details.unasked && it.type !== 'refund' && it.authorizationId === authorizationId,
    );
}

/** The one that a capture would draw on, or that is being asked for. */
export function latestAuthorization(operations: readonly Operation[]): Operation | undefined {
  return operations.findLast(({ type, state }) => type === 'authorize' && state !== 'declined');
}

function reversalOf(
  operations: readonly Operation[],
  authorization: Operation,
  traits: Traits,
): Step | undefined {
  const amount = onHold(operations, authorization, traits);
  // A reversal that was refused before the approval, or a capture at the processor, was known is worth sending again.
  const known = authorization.state === 'approved' ? 'approved' : 'unknown';
  const outside = drawnOn(operations, authorization, 'capture').filter(
    ({ details }) => details.unasked,
  );
  const step = [authorization.id, known, ...outside.slice(-1).map(({ id }) => id)].join(':');
  const tried = drawnOn(operations, authorization, 'reverse').some(
    (reversal) => reversal.step === step,
  );
  return amount.isPositive() && !tried
    ? { type: 'reverse', step, amount, authorizationId: authorization.id }
    : undefined;
}

/** One that was replaced because it had lapsed holds nothing, and is left alone. */
export function nextReversal(
  operations: readonly Operation[],
  traits: Traits,
): Step | Operation | undefined {
  const authorizations = operations.filter(({ type }) => type === 'authorize');
  const replacedByTime = (one: Operation): boolean =>
    authorizations.some(({ createdAt }) => createdAt.getTime() >= holdEndOf(one, traits));
  return (
    operations.find(({ type, state }) => type === 'reverse' && !isDecided(state)) ??
    authorizations
      .filter((authorization) => !replacedByTime(authorization))
      .map((authorization) => reversalOf(operations, authorization, traits))
      .find((step) => step !== undefined)
  );
}

export interface CaptureWish {
  captureId: string;
  amount: Money;
  /** All that the tender has yet to pay, this capture included. */
  uncaptured: Money;
  /** The customer is at the checkout and can pick another card, so nothing is tried behind their back. */
  customerPresent: boolean;
  deferred: boolean;
  /** No second authorization can be had. */
  singleUse: boolean;
  now: Date;
}

export function nextCaptureStep(
  operations: readonly Operation[],
  wish: CaptureWish,
  traits: Traits,
): Step | Operation | 'approved' | 'declined' {
  const own = operations.filter(({ details }) => details.serves === wish.captureId);
  const open = own.find(({ state }) => !isDecided(state));
  if (open) return open;
  if (own.some(({ type, state }) => type === 'capture' && state === 'approved')) return 'approved';
  // A hold that has lapsed may be being replaced already.
  const latest = required(latestAuthorization(operations), 'authorization');
  if (!isDecided(latest.state)) return latest;
  const declined = own.filter(({ type, state }) => type !== 'reverse' && state === 'declined');
  if (declined.some(({ type, code }) => type === 'authorize' || isFault(code))) return 'declined';
  // A refusal says nothing of the card if the hold had been taken or freed at the processor.
  const isExplained = ({ authorizationId, amount }: Operation): boolean =>
    !amount.equals(wish.amount) || wasReleasedUnasked(operations, authorizationId);
  const refused = declined.filter((capture) => !isExplained(capture));
  const chances = traits.resubmits && !wish.customerPresent ? 2 : 1;
  if (refused.length >= chances) return 'declined';

  const step = `${wish.captureId}:${latest.tenderId}:${own.length}`;
  // One that was made for this very capture is used however long its approval took.
  const fresh =
    own.includes(latest) || wish.singleUse || wish.now.getTime() < holdEndOf(latest, traits);
  const spoilt = refused.some(({ authorizationId }) => authorizationId === latest.id);
  if (fresh && !spoilt && !wish.amount.exceeds(onHold(operations, latest, traits))) {
    return { type: 'capture', step, amount: wish.amount, authorizationId: latest.id };
  }
  // Twice is enough, should each new hold be gone before it can be taken.
  if (wish.singleUse || declined.length > 2) return 'declined';
  // Released first, so that the customer's card does not carry two holds.
  const reversal =
    fresh && traits.sendsReversal ? reversalOf(operations, latest, traits) : undefined;
  const cause = refused.length > 0 ? 'resubmission' : wish.deferred ? 'billing' : 'reauthorization';
  const amount = traits.capturesOnce ? wish.amount : wish.uncaptured;
  return reversal ?? authorizationAgain(operations, { step, amount }, cause);
}

/** Initiated by the merchant, and so it refers to the customer's own first one. */
export function authorizationAgain(
  operations: readonly Operation[],
  asked: Pick<Step, 'step' | 'amount'>,
  cause: Subsequent['cause'],
): Step {
  const first = required(
    operations.find(({ type, state }) => type === 'authorize' && state === 'approved'),
    'authorization',
  );
  const origin = first.details.subsequent ?? {
    firstReference: required(first.reference, 'reference'),
    firstAmount: first.amount,
  };
  return { type: 'authorize', ...asked, authorizationId: null, subsequent: { ...origin, cause } };
}

/** How an attempt at a refund part has ended. It failed unless all of it was paid. */
export interface RefundEnd {
  paid: Money;
  approved: Operation[];
  last: Operation;
}

/** A refund draws on each authorization in turn, as far as that one was captured and not refunded. */
export function nextRefundStep(
  operations: readonly Operation[],
  serves: string,
  amount: Money,
): Step | Operation | RefundEnd {
  const own = operations.filter(({ details }) => details.serves === serves);
  const open = own.find(({ state }) => !isDecided(state));
  if (open) return open;
  const paid = sumApproved(own, amount);
  const last =
    own.find(({ state }) => state === 'declined') ?? (paid.equals(amount) ? own.at(-1) : undefined);
  if (last) return { paid, approved: own.filter(({ state }) => state === 'approved'), last };
  const rest = amount.minus(paid);
  const step = `${serves}:${own.length}`;
  const authorizations = operations.filter(
    ({ type, state }) => type === 'authorize' && state === 'approved',
  );
  for (const authorization of authorizations) {
    const refunds = drawnOn(operations, authorization, 'refund').filter(
      ({ state }) => state !== 'declined',
    );
    const room = sumApproved(drawnOn(operations, authorization, 'capture'), amount).minus(
      sumOfParts(refunds, amount.currency),
    );
    if (room.isPositive())
      return {
        type: 'refund',
        step,
        amount: Money.min(rest, room),
        authorizationId: authorization.id,
      };
  }
  // An imported tender, whose authorization was another system's.
  return { type: 'refund', step, amount: rest, authorizationId: authorizations.at(-1)?.id ?? null };
}
