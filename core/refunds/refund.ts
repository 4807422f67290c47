import { Money } from '../money/money.ts';
import type { Origin } from '../processors/movement.ts';
import { conflict, required } from '../refusal.ts';

/** Why money goes back. `undo` reverses a capture; `imported` was paid back before we knew the order. */
export const REFUND_KINDS = [
  'refund',
  'appeasement',
  'return',
  'undo',
  'imported',
  'chargeback',
] as const;
export type RefundKind = (typeof REFUND_KINDS)[number];

export const PART_STATES = [
  /** Reserved against an authorization; handed to the outside system after the capture. */
  'awaitingCapture',
  /** Reserved against what was paid, and being paid or waiting for the outside system. */
  'pending',
  /** The outside system has paid it, or the processor has unasked, and the workflow is about to book that. */
  'confirmed',
  'succeeded',
  'failed',
  'canceled',
  /** Withdrawn after it was booked; the workflow is about to book the reversal. */
  'reversing',
  'reversed',
] as const;
export type PartState = (typeof PART_STATES)[number];

export const WITHDRAWN_STATES: readonly PartState[] = ['canceled', 'reversing', 'reversed'];

const NEXT_STATES: Record<PartState, readonly PartState[]> = {
  awaitingCapture: ['pending', 'canceled'],
  pending: ['confirmed', 'succeeded', 'failed', 'canceled'],
  confirmed: ['succeeded', 'canceled'],
  // A processor can report days later that a refund has bounced.
  succeeded: ['reversing', 'failed'],
  failed: ['pending', 'canceled'],
  canceled: [],
  reversing: ['reversed'],
  reversed: [],
};

/** Who pays: the tender's processor, our own ledger, or a system of the merchant's. */
export const PART_ROUTES = ['processor', 'account', 'external'] as const;
export type PartRoute = (typeof PART_ROUTES)[number];

export interface RefundPart {
  id: string;
  /** The tender whose limit the part uses. An external part may use the order's limit alone. */
  tenderId: string | null;
  amount: Money;
  route: PartRoute;
  accountId: string | null;
  state: PartState;
  /** Reserved, but not to be paid until a second person has approved. */
  awaitsApproval: boolean;
  /** Counts retries after a certain failure, each of which needs a new key at the processor. */
  attempt: number;
  reference: string | null;
  failureCode: string | null;
  /** Set if it was asked for in one currency and is paid in another. `amount` is one of the two. */
  conversion: { rate: string; from: Money; to: Money } | null;
  /** Whether it gives back a capture that is not to stand. */
  undoes: boolean;
  /** By how much it passed the limit, which only a fact from outside can. */
  beyondLimit: Money | null;
}

/** What an accountant books apart. Goods are net of discounts and of tax. */
export type Breakdown = Record<'goods' | 'shipping' | 'tax', Money>;

export interface Refund {
  merchantId: string;
  id: string;
  /** Null only for an appeasement that needs no order. */
  orderId: string | null;
  kind: RefundKind;
  origin: Origin;
  /** Of a plain refund. `goodwill` never counts towards what is owed; `excess` was made to pay that. */
  purpose: 'goodwill' | 'excess' | null;
  /** In proportion, since its amount can change. Null with no order, or if it is older than this field. */
  breakdown: Breakdown | null;
  reason: string | null;
  parts: RefundPart[];
  createdAt: Date;
}

export const REFUND_STATES = ['pending', 'succeeded', 'failed'] as const;
export type RefundState = (typeof REFUND_STATES)[number];

export function partInState(part: RefundPart, state: PartState): RefundPart {
  if (!NEXT_STATES[part.state].includes(state)) {
    throw new Error(`Refund part ${part.id} cannot go from ${part.state} to ${state}.`);
  }
  return { ...part, state };
}

export function isOpen(part: RefundPart): boolean {
  return ['awaitingCapture', 'pending', 'confirmed'].includes(part.state);
}

export function isBooked(part: RefundPart): boolean {
  return part.state === 'succeeded';
}

/** Only a certain failure, a cancellation or a withdrawal gives the limit back. */
export function usesLimit(part: RefundPart): boolean {
  return isOpen(part) || isBooked(part);
}

/** A part that we paid or are paying. Nothing that anyone says can take it back. */
export function isOurs(part: RefundPart): boolean {
  return part.route !== 'external' && usesLimit(part) && !part.awaitsApproval;
}

/** Whether the next move is someone else's, so that there is no outcome to wait for. */
export function waitsForOthers(part: RefundPart): boolean {
  if (part.state === 'pending') return part.awaitsApproval || part.route === 'external';
  return part.state === 'awaitingCapture';
}

/** Whether our workflow has work to do on the part now. */
export function isUnderWay(part: RefundPart): boolean {
  return part.state === 'reversing' || (isOpen(part) && !waitsForOthers(part));
}

/** Whether the processor has yet to be asked to pay it. */
export function needsCall(part: RefundPart): boolean {
  return part.route === 'processor' && part.state === 'pending' && !part.awaitsApproval;
}

/** An appeasement, a return or a fact from outside can have its parts replaced, which leaves the old ones behind. */
export function currentParts({ kind, origin, parts }: Refund): RefundPart[] {
  const current = parts.filter((part) => usesLimit(part) || part.state === 'failed');
  const replaceable = kind === 'appeasement' || kind === 'return' || origin === 'processor';
  return replaceable && current.length > 0 ? current : parts;
}

export function stateOfRefund(refund: Refund): RefundState {
  if (refund.parts.some(isOpen)) return 'pending';
  return currentParts(refund).every(isBooked) ? 'succeeded' : 'failed';
}

export function withParts(refund: Refund, changed: readonly RefundPart[]): Refund {
  const parts = refund.parts.map((part) => changed.find(({ id }) => id === part.id) ?? part);
  return { ...refund, parts };
}

/** Takes back a part that we neither paid nor are paying. Empty if it is out of play already. */
export function withdrawn(part: RefundPart): RefundPart[] {
  if (WITHDRAWN_STATES.includes(part.state)) return [];
  if (isOurs(part)) throw partLocked(part, 'edited, reset or dropped');
  return [takenBack(part)];
}

/** One that is booked has its posting reversed. */
export function takenBack(part: RefundPart): RefundPart {
  return partInState(part, part.state === 'succeeded' ? 'reversing' : 'canceled');
}

export function wasPaidByHand({ route, state }: RefundPart): boolean {
  return route === 'external' && (state === 'confirmed' || state === 'succeeded');
}

/** An external part that was paid by a refund at the processor, which has failed since. Its workflow opens it again. */
export function hasBouncedOutside(part: RefundPart): boolean {
  return wasPaidByHand(part) && part.failureCode !== null;
}

/** It keeps its reservation, as it would have if we had heard of the failure first. */
export function reopened(part: RefundPart): RefundPart {
  const attempt = part.attempt + 1;
  return { ...part, state: 'pending', attempt, reference: null, failureCode: null };
}

export function partLocked(part: RefundPart, action: string): Error {
  const payer = part.route === 'external' ? 'is external' : 'is ours to pay';
  const message = `The part of ${part.amount.describe()} ${payer} and ${part.state}, so it cannot be ${action}.`;
  return conflict('refund_part_locked', message);
}

export function workflowOf({ kind }: Refund): 'appeasement' | 'dispute' | 'refund' {
  if (kind === 'chargeback') return 'dispute';
  return kind === 'appeasement' ? 'appeasement' : 'refund';
}

export function attemptOf({ id, attempt }: RefundPart): string {
  return `${id}:${attempt}`;
}

/** What was paid of a part that failed, as a part of its own. */
export interface Split {
  partId: string;
  piece: RefundPart;
}

/** In the currency that its first part was asked for in. */
export function amountAskedFor(
  refund: Refund,
  parts: readonly RefundPart[] = currentParts(refund),
): Money {
  const asked = (part: RefundPart): Money => part.conversion?.from ?? part.amount;
  return Money.sumIn(parts.map(asked), asked(required(refund.parts[0], 'refund part')).currency);
}
