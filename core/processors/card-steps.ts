/**
 * What to ask a processor next, read off the operations that one tender has had. A tender can have
 * several authorizations in its life: the first may expire, be voided by a capture, or be refused one.
 */

import { Money } from '../money/money.ts';
import { sumOfParts } from '../refunds/limit.ts';
import { required } from '../refusal.ts';
import { type CardOperation, isDecided, type Operation, type Subsequent } from './operation.ts';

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
function onHold(operations: readonly Operation[], authorization: Operation, traits: Traits): Money {
  const { amount, state } = authorization;
  const captured = sumApproved(drawnOn(operations, authorization, 'capture'), amount);
  const gone = state === 'declined' || (traits.capturesOnce && captured.isPositive());
  const reversed = sumApproved(drawnOn(operations, authorization, 'reverse'), amount);
  return gone ? Money.zero(amount.currency) : amount.minus(captured).minus(reversed);
}

function reversalOf(
  operations: readonly Operation[],
  authorization: Operation,
  traits: Traits,
): Step | undefined {
  const amount = onHold(operations, authorization, traits);
  // A reversal that was refused before the approval was known is worth sending once more after it.
  const step = `${authorization.id}:${authorization.state === 'approved' ? 'approved' : 'unknown'}`;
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
    authorizations.some(
      ({ createdAt }) =>
        createdAt.getTime() - one.createdAt.getTime() >= traits.authorizationLifetimeMs,
    );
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
  const refused = own.filter(({ type, state }) => type === 'capture' && state === 'declined');
  const chances = traits.resubmits && !wish.customerPresent ? 2 : 1;
  if (
    refused.length >= chances ||
    own.some(({ type, state }) => type === 'authorize' && state === 'declined')
  )
    return 'declined';

  const authorizations = operations.filter(
    ({ type, state }) => type === 'authorize' && state === 'approved',
  );
  const [first, current] = [
    required(authorizations[0], 'authorization'),
    required(authorizations.at(-1), 'authorization'),
  ];
  const step = `${wish.captureId}:${first.tenderId}:${own.length}`;
  // One that was made for this very capture is used however long its approval took.
  const fresh =
    own.includes(current) ||
    wish.now.getTime() - current.createdAt.getTime() < traits.authorizationLifetimeMs;
  const spoilt = refused.some(({ authorizationId }) => authorizationId === current.id);
  if (fresh && !spoilt && !wish.amount.exceeds(onHold(operations, current, traits))) {
    return { type: 'capture', step, amount: wish.amount, authorizationId: current.id };
  }
  // Released first, so that the customer's card does not carry two holds.
  const reversal =
    fresh && traits.sendsReversal ? reversalOf(operations, current, traits) : undefined;
  const cause = refused.length > 0 ? 'resubmission' : wish.deferred ? 'billing' : 'reauthorization';
  const origin = first.details.subsequent ?? {
    firstReference: required(first.reference, 'reference'),
    firstAmount: first.amount,
  };
  const amount = traits.capturesOnce ? wish.amount : wish.uncaptured;
  return (
    reversal ?? {
      type: 'authorize',
      step,
      amount,
      authorizationId: null,
      subsequent: { ...origin, cause },
    }
  );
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
