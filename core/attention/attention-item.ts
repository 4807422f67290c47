import type { Ref } from '../ref.ts';

export const ATTENTION_KINDS = [
  'outcomeUnknown',
  'outcomeContradicted',
  'workflowStopped',
  'workflowOrphaned',
  'stepFailing',
  'requestForgotten',
  'reversalFailed',
  'refundFailed',
  'refundOverdue',
  'moneyOwed',
  'notCollectable',
  'accountBlocked',
  'appeasementToPay',
  'appeasementChanged',
  'returnShortfall',
  'eventUndelivered',
  'billingFailed',
  'fundsUnused',
  'disputeOpen',
  'limitPassed',
  'refundUnmatched',
  'capturedAtProcessor',
  'processorFault',
  'syncFailed',
  'tokenNotDeleted',
] as const;

/** Something that no workflow can put right, and a person has to look at. */
export interface AttentionItem extends Ref {
  kind: (typeof ATTENTION_KINDS)[number];
  /** The record or the workflow at fault. */
  subjectId: string;
  orderId: string | null;
  message: string;
  createdAt: Date;
  resolvedAt: Date | null;
  /** Null if it went away by itself. */
  settledBy: string | null;
  reason: string | null;
}
