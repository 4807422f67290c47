/**
 * What has become of the money at a processor, whoever asked for it. An event, a daily list and a
 * settlement file all report in these terms. Each report is a fact that can be told any number of
 * times and in any order, so none says "undo that": a state only ever moves on.
 */

import type { DisputeReport } from '../disputes/dispute.ts';
import type { Money } from '../money/money.ts';
import type { Outcome } from './operation.ts';

/** Who set a capture or a refund going: the shop through us, or someone at the processor. */
export const ORIGINS = ['shop', 'processor'] as const;
export type Origin = (typeof ORIGINS)[number];

interface Fact {
  /** The processor's own name for it, which is the same in every report of it. */
  reference: string;
  /** What it draws on: by our key if the processor has that, and by the processor's reference. */
  authorization: { key?: string | undefined; reference?: string | undefined };
  occurredAt: Date;
}

interface Requestable extends Fact {
  /** The key of the operation that asked for it. Absent if someone else did. */
  key?: string | undefined;
}

export interface CaptureMovement extends Requestable {
  type: 'capture';
  amount: Money;
}

export interface RefundMovement extends Requestable {
  type: 'refund';
  amount: Money;
  /** `occurredAt` is only the latest that it can have been. */
  isUndated?: boolean | undefined;
  /** Set once it has failed, which can be days after it was made. */
  failureCode?: string | undefined;
}

/** All that the authorization still held is free again. The rest that a capture frees is not reported. */
export interface ReleaseMovement extends Requestable {
  type: 'release';
  cause: 'canceled' | 'lapsed';
}

export interface DisputeMovement extends Fact, DisputeReport {
  type: 'dispute';
}

export type Movement = CaptureMovement | RefundMovement | ReleaseMovement | DisputeMovement;

/** A movement, or the outcome of one of our operations. */
export type News = Movement | { type: 'outcome'; key: string; outcome: Outcome };
