/** A concession is whatever a member of staff gives a customer beyond what the shop owes. */

import type { Role } from '../access/access.ts';
import { Money } from '../money/money.ts';
import { Refusal } from '../refusal.ts';
import type { Changes, RefundMode } from '../returns/return.ts';

export const CONCESSION_KINDS = [
  /** Submitted through the Agent API or the console. */
  'appeasement',
  /** Submitted or raised by a person through the Admin API. */
  'adminAppeasement',
  'coupon',
  'returnCorrection',
  /** A return's refund before any of its goods have arrived. */
  'advanceRefund',
  /** A plain refund, as far as the order does not owe it. */
  'refund',
  'issuedValue',
] as const;
export type ConcessionKind = (typeof CONCESSION_KINDS)[number];

/** `void` no longer counts: it was replaced, its return was canceled, or the goods have arrived. */
export const CONCESSION_STATES = ['pendingApproval', 'given', 'rejected', 'void'] as const;
export type ConcessionState = (typeof CONCESSION_STATES)[number];

export type ConcessionRequest =
  | { kind: 'returnCorrection'; changes: Changes }
  | { kind: 'advanceRefund'; mode: RefundMode }
  | { kind: 'refund'; amount: Money; tenderId?: string | undefined; isGoodwill: boolean }
  | { kind: 'issuedValue'; amount: Money };

/** One that is no appeasement. While it waits for approval, nothing of it has been carried out. */
export interface Concession {
  merchantId: string;
  id: string;
  state: ConcessionState;
  request: ConcessionRequest;
  /** The return, the refund or the account. The last two are known only once it is given. */
  subjectId: string | null;
  orderId: string | null;
  customerId: string | null;
  /** What it gives beyond what is owed, one amount for each currency. */
  amounts: Money[];
  reason: string | null;
  givenBy: string;
  giverRole: Role;
  /** All who have had a hand in it, and so cannot approve it. */
  makers: string[];
  decidedBy: string | null;
  comment: string | null;
  createdAt: Date;
}

export interface Decision {
  approved: boolean;
  comment?: string | undefined;
}

export function checkSecondPerson(username: string, makers: readonly string[]): void {
  if (!makers.includes(username)) return;
  const message = 'You have made or changed it, so someone else must approve it.';
  throw new Refusal('forbidden', 'second_person_required', message);
}

export function givesMoreThan(amounts: readonly Money[], others: readonly Money[]): boolean {
  return amounts.some((amount) => amount.exceeds(Money.sumIn(others, amount.currency)));
}
