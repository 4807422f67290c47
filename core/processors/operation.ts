import type { Money } from '../money/money.ts';
import type { OutsideRefund } from '../refunds/outside.ts';
import { HOUR_MS } from '../time.ts';
import type { WorkflowName } from '../workflows/contracts.ts';
import type { ProcessorFault } from './fault.ts';
import { isFault, isPassing } from './fault.ts';

export type CardOperation = 'authorize' | 'capture' | 'reverse' | 'refund';
export type GiftOperation = 'generateGift' | 'activateGift' | 'rechargeGift';
export type OperationType = CardOperation | GiftOperation | 'payout' | 'tokenize';

/** What a processor said. `unknown` is not a failure: the call may have worked. */
export type Outcome =
  | {
      state: 'approved';
      reference: string;
      /** A new token or gift card code. It is sealed before it is stored. */
      token?: string | undefined;
      /** Of an authorization: when its hold lapses, if the processor says. */
      holdEndsAt?: Date | undefined;
      /** Of an authorization: the card cannot be authorized a second time. */
      singleUse?: boolean | undefined;
    }
  /** `hold` puts the order on hold. `bounced` takes back a refund's earlier approval. */
  | { state: 'declined'; code: string; hold?: string | undefined; bounced?: boolean }
  | { state: 'requiresAction'; actionUrl: string | null; reference?: string }
  /** `stuck` says that sending it again will tell us no more, so a person has to look. */
  | { state: 'unknown'; cause: string; reference?: string | undefined; stuck?: boolean }
  /**
   * This attempt was not carried out, through no fault of the card's. That says nothing of an earlier
   * one. `cause` is for the operator, and holds no secret.
   */
  | { state: 'rejected'; fault: ProcessorFault; cause: string; reference?: string | undefined };

export type OperationState = Exclude<Outcome['state'], 'rejected'>;

/** The marks of a merchant-initiated transaction. An operation without them is the customer's own. */
export interface Subsequent {
  cause: 'reauthorization' | 'resubmission' | 'billing' | 'membership';
  /** Both are absent from a plan's first charge to a card that the customer has only saved. */
  firstReference?: string;
  firstAmount?: Money;
}

export interface OperationDetails {
  payType?: string;
  siteId?: string;
  country?: string | undefined;
  returnUrl?: string | undefined;
  subsequent?: Subsequent | undefined;
  /** For `authorize`: the card will be needed again, so the approval should bring a token that lasts. */
  keepsCard?: boolean | undefined;
  /** For `tokenize`: the type of source, and how the customer confirms it. */
  source?: { type: string; flow: string };
  /** The capture request, or the attempt at a refund part, that the operation serves. */
  serves?: string;
  /** We did not ask for it, and only record that the processor did it. */
  unasked?: boolean;
  /** Of an unasked refund or reversal: we did ask, before a restore. */
  forgotten?: boolean | undefined;
  outsideRefund?: OutsideRefund;
  /** Of an authorization, where the processor has said. */
  holdEndsAt?: string | undefined;
  singleUse?: boolean | undefined;
  /** Of a refund: the processor has taken back its approval, so an approval that arrives now is older. */
  bounced?: boolean | undefined;
}

/** One thing that we ask of a processor, or that it did unasked. Its id is the idempotency key of every attempt. */
export interface Operation {
  merchantId: string;
  id: string;
  processorId: string;
  type: OperationType;
  /** The workflow that waits for the outcome, and the record that it works on. */
  process: WorkflowName;
  ownerId: string;
  /** Tells apart an owner's operations of one type. */
  step: string;
  orderId: string | null;
  tenderId: string | null;
  /** The authorization that a capture, reversal or refund draws on, if we made it. */
  authorizationId: string | null;
  amount: Money;
  sealedToken: string | null;
  details: OperationDetails;
  state: OperationState;
  reference: string | null;
  /** Why it was declined. While it is undecided: the fault for which every attempt so far was rejected. */
  code: string | null;
  hold: string | null;
  actionUrl: string | null;
  createdAt: Date;
}

export function isDecided(state: Outcome['state']): boolean {
  return state === 'approved' || state === 'declined';
}

/**
 * The first decision stands, whether a reply or an event brought it. The exceptions are the two that
 * we can put right: a refund that bounces, and an authorization that is approved after all.
 */
export function withOutcome(operation: Operation, outcome: Outcome): Operation {
  const { type, state } = operation;
  const bounces =
    type === 'refund' && state === 'approved' && outcome.state === 'declined' && outcome.bounced;
  const isLate = type === 'authorize' && state === 'declined' && outcome.state === 'approved';
  if (isDecided(state) && !bounces && !isLate) return operation;
  switch (outcome.state) {
    case 'approved': {
      const { reference, holdEndsAt, singleUse } = outcome;
      const details = { ...operation.details, holdEndsAt: holdEndsAt?.toISOString(), singleUse };
      return { ...operation, state: 'approved', reference, code: null, details };
    }
    case 'declined': {
      const { code, hold = null, bounced } = outcome;
      const details = type === 'refund' ? { ...operation.details, bounced } : operation.details;
      return { ...operation, state: 'declined', code, hold, details };
    }
    case 'rejected':
      return {
        ...operation,
        code: outcome.fault,
        reference: outcome.reference ?? operation.reference,
      };
    case 'requiresAction':
      return {
        ...operation,
        state: 'requiresAction',
        actionUrl: outcome.actionUrl,
        reference: outcome.reference ?? operation.reference,
      };
    case 'unknown':
      return outcome.reference ? { ...operation, reference: outcome.reference } : operation;
  }
}

/** An authorization that lapses or is reversed is reported as declined, which is no contradiction. */
export function contradicts({ type, state, details }: Operation, outcome: Outcome): boolean {
  if (details.bounced) return false;
  const movesMoney = type !== 'authorize' && type !== 'tokenize';
  return movesMoney && isDecided(state) && isDecided(outcome.state) && state !== outcome.state;
}

/** Nothing has happened at the processor, since it has turned every attempt away. */
export function wasOnlyRejected({ state, code }: Operation): boolean {
  return state === 'unknown' && isFault(code);
}

/** What a rejected attempt means for its operation. One that stays `rejected` is sent again. */
export function afterRejection(
  { type, details }: Operation,
  rejection: Extract<Outcome, { state: 'rejected' }>,
  isRepeat: boolean,
): Outcome {
  const { fault, cause, reference } = rejection;
  // Only a fault of the amount says that no earlier attempt can have worked either.
  if (isRepeat && fault !== 'amount_below_minimum') return { state: 'unknown', cause, reference };
  // Nobody mends the credentials in the seconds for which a customer waits.
  const isAwaited = type === 'tokenize' || (type === 'authorize' && !details.serves);
  const givesUp = !isPassing(fault) || (isAwaited && fault === 'processor_credentials_refused');
  return givesUp ? { state: 'declined', code: fault } : rejection;
}

/** How long a processor is asked before a person is. It ends within the day for which processors remember a key. */
export const PATIENCE_MS = 16 * HOUR_MS;

/** What a workflow learns. An undecided operation is named, so that it can get an attention item. */
export type ProcessorResponse = { state: OperationState; operationId?: string };
