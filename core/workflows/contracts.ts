/**
 * What the API, the activities and the workflows agree on: which workflows exist, what they are
 * given, and what they are called in Temporal. Inputs are ids and settings only, because history is
 * readable by anyone with access to Temporal.
 */

import type { PaymentState } from '../payments/payment.ts';
import type { ProcessorResponse } from '../processors/operation.ts';
import { isOurId, type Ref } from '../ref.ts';

export interface ValidationInput extends Ref {
  /** How long to wait for a postponed verdict; null if the reply to our call is the verdict. */
  waitMs: number | null;
  /** The deadline that it had, if it is started again. */
  deadlineMs?: number | undefined;
}

export interface PaymentInput extends Ref {
  capture: 'automatic' | 'manual';
  needsProcessor: boolean;
  asksForProviders: boolean;
  validation: (ValidationInput & { afterAuthorization: boolean }) | null;
  /** What undoes a captured payment: a refusal of its result, or also that result's never arriving. */
  undoneBy: 'refusal' | 'silence' | null;
  authorizationLifetimeMs: number;
  /** Deferred billing: when to capture whatever has not been asked for by then. */
  captureAtMs: number | null;
  /** If it is started again while a customer is at their bank: by tender, when they were sent there. */
  actionSinceMs?: Record<string, number>;
}

/** A decline is a result, and no failure of the workflow. */
export interface PaymentResult {
  state: PaymentState;
}

/** A call about a card that has had no clear answer yet. */
export interface OpenCall {
  step: 'authorize' | 'capture';
  card: string;
  answer: ProcessorResponse;
}

/** How far the step that takes all of a payment's tenders at once has got. */
export type Taking = { captured: boolean } | { cards: string[]; open: OpenCall };

/** One attempt at a part that a processor pays. */
export interface CardPart {
  partId: string;
  attempt: number;
}

export interface RefundInput extends Ref {
  /** For the usual refund, which is new and goes to cards alone: the workflow needs no step to find them. */
  cards?: CardPart[];
}

export interface PayoutInput extends Ref {
  asksForProviders: boolean;
  validation: ValidationInput | null;
}

export interface DeliveryInput extends Ref {
  round: number;
  scheduleMs: number[];
  /** If it is started again: when its first attempt was, and how many it has had. */
  made?: { firstMs: number; attempts: number } | undefined;
}

export interface CheckoutInput extends Ref {
  expiresAtMs: number;
}

/** One page of what a processor is asked for. */
export interface SyncPage {
  sinceMs: number;
  startedMs: number;
  cursor: string | null;
}

/** What a worker says of itself, in answer to a `ping`. */
export interface WorkerFacts {
  nowMs: number;
  sendsMail: boolean;
  /** Names its encryption key, as the start of every sealed value does. */
  keyPrefix: string;
}

export interface WorkflowInputs {
  checkout: CheckoutInput;
  payment: PaymentInput;
  validation: ValidationInput;
  delivery: DeliveryInput;
  refund: RefundInput;
  appeasement: RefundInput;
  payout: PayoutInput;
  plan: Ref;
  source: Ref & { expiresAtMs: number };
  reversal: Ref;
  dispute: Ref;
  outsideCapture: Ref;
  reauthorization: Ref;
  processorSync: Ref & { page?: SyncPage };
  outsideGiftCard: Ref;
  issueValue: Ref;
  importOrder: Ref;
}

export type WorkflowName = keyof WorkflowInputs;

/**
 * The only signal. It says that Postgres has news and carries none itself, so that a repeated or
 * reordered signal is harmless. Its argument tells a reader of the history what happened.
 */
export const WAKE_SIGNAL = 'wake';

export interface Message {
  /**
   * `start` runs a workflow once. `wake` signals it if it is running. `run` signals it, and starts
   * it anew if it has closed: for work that can be reopened, such as a refund with a failed part.
   * `restart` runs it again if it was terminated or failed, and `revive` unless it is running.
   */
  action: 'start' | 'wake' | 'run' | 'restart' | 'revive';
  process: WorkflowName;
  workflowId: string;
  input?: Ref;
  reason?: string;
  /** Only to find the workflow by. */
  orderId?: string | null | undefined;
  /** These two are only for the logs. */
  requestId?: string | undefined;
  paymentId?: string | undefined;
}

export interface StoppedWorkflow {
  runId: string;
  status: string;
  message: Message;
}

export const SEARCH_ATTRIBUTES = {
  merchant: 'TenderflowMerchant',
  order: 'TenderflowOrder',
  state: 'TenderflowState',
};

/** Follows from the payment's, so that the workflow needs no step to learn it. */
export function automaticCaptureId(payment: Ref): string {
  return payment.id.replace(/^pay/, 'cap');
}

export function workflowIdOf(
  process: WorkflowName,
  ref: Ref & { round?: number | undefined },
): string {
  // Ours are unique by themselves; an order's id, or an imported appeasement's, is a merchant's choice.
  const scope = process !== 'importOrder' && isOurId(ref.id) ? [] : [ref.merchantId];
  return [process, ...scope, ref.id, ...(ref.round ? [ref.round] : [])].join(':');
}
