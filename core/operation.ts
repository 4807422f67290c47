import type { Money } from './money.ts';

export type OperationType = 'authorize' | 'capture' | 'reverse' | 'refund';

/** What a processor said. `unknown` is not a failure: the call may have worked. */
export type Outcome =
  | { state: 'approved'; reference: string }
  | { state: 'declined'; code: string }
  | { state: 'requiresAction'; actionUrl: string }
  | { state: 'unknown'; cause: string };

export type OperationState = Outcome['state'];

/** One thing that we ask of a processor. Its id is the idempotency key of every attempt. */
export interface Operation {
  merchantId: string;
  id: string;
  processorId: string;
  type: OperationType;
  orderId: string;
  tenderId: string;
  /** The payment or refund that waits for the outcome. */
  ownerId: string;
  amount: Money;
  state: OperationState;
  reference: string | null;
  code: string | null;
  actionUrl: string | null;
  createdAt: Date;
}

export function isDecided(state: OperationState): boolean {
  return state === 'approved' || state === 'declined';
}

/** The first decision stands, whether a reply or an event brought it, and whichever comes later. */
export function withOutcome(operation: Operation, outcome: Outcome): Operation {
  if (isDecided(operation.state) || outcome.state === 'unknown') return operation;
  return { ...operation, ...outcome };
}
