/** Tells what we asked a processor for from what happened without us. */

import type { Traits } from './card-steps.ts';
import type { DisputeMovement, Movement } from './movement.ts';
import type { Operation, Outcome } from './operation.ts';
import { isDecided } from './operation.ts';

/** The code of an operation that an operator, and not the processor, has said was declined. */
export const SETTLED_BY_OPERATOR = 'settled_by_operator';

const ASKS_FOR = { capture: 'capture', refund: 'refund', release: 'reverse' } as const;

type Requested = Exclude<Movement, DisputeMovement>;

/**
 * The operation of ours whose outcome this is. `keyed` is the one that it names, and `operations` are its
 * tender's. What an operator has wrongly given up is nobody's any more, and is booked like any other movement.
 */
export function ownOperationFor(
  movement: Requested,
  keyed: Operation | undefined,
  authorization: Operation | null,
  operations: readonly Operation[],
  traits: Traits,
): Operation | undefined {
  const type = ASKS_FOR[movement.type];
  if (keyed?.details.unasked) return undefined;
  if (keyed?.type === type || keyed?.type === 'payout')
    return keyed.code === SETTLED_BY_OPERATOR && keyed.type !== 'payout' ? undefined : keyed;
  const own = operations.filter(
    (it) =>
      it.type === type && !it.details.unasked && it.authorizationId === (authorization?.id ?? null),
  );
  const named = own.find(({ reference }) => reference === movement.reference);
  if (named) return named;
  // A hold is freed once, and some are captured once. Whoever did that, it is what we were asking for.
  const open = own.filter(({ state }) => !isDecided(state));
  if (movement.type === 'release') return open[0];
  if (movement.type === 'refund' || !traits.capturesOnce) return undefined;
  return open.find(
    ({ amount }) => amount.isIn(movement.amount.currency) && amount.equals(movement.amount),
  );
}

export function outcomeOf(movement: Movement): Outcome {
  return movement.type === 'refund' && movement.failureCode
    ? { state: 'declined', code: movement.failureCode, bounced: true }
    : { state: 'approved', reference: movement.reference };
}

/** What a movement says of its authorization: money that has moved was held, and a hold that is gone is no use. */
export function impliedBy(movement: Movement, authorization: Operation): Outcome {
  if (movement.type === 'release') return { state: 'declined', code: movement.cause };
  const reference = movement.authorization.reference ?? authorization.reference ?? authorization.id;
  return { state: 'approved', reference };
}
