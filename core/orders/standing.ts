/** All that has happened on an order, sorted as its balance needs it. */

import { Money } from '../money/money.ts';
import { keptBy, type Payment } from '../payments/payment.ts';
import { RefundLimit } from '../refunds/limit.ts';
import { type Refund, type RefundPart, usesLimit } from '../refunds/refund.ts';
import { hasStarted, type Repayment, type Return } from '../returns/return.ts';
import type { Order } from './order.ts';

export interface Standing {
  order: Order;
  /** Its tenders, and the parts of its refunds. */
  limit: RefundLimit;
  payments: readonly Payment[];
  refunds: readonly Refund[];
  returns: readonly Return[];
  /** Left out of all the above: see `withForgottenAside`. */
  setAside?: readonly Refund[];
}

/** Goodwill whatever is owed. */
export function isGoodwill({ kind, purpose }: Refund): boolean {
  return kind === 'appeasement' || purpose === 'goodwill';
}

/** Counts towards what is owed, and is goodwill beyond that. */
export function isPlain({ kind, purpose }: Refund): boolean {
  return ['refund', 'imported', 'chargeback'].includes(kind) && purpose !== 'goodwill';
}

/** Those that have gone back, or are on their way. */
export function partsGoingBack(refunds: readonly Refund[]): RefundPart[] {
  return refunds.flatMap(({ parts }) => parts.filter(usesLimit));
}

/** What was captured, less the captures that are being undone. */
export function paidOn({ limit, refunds }: Standing): Money[] {
  const undone = partsGoingBack(refunds.filter(({ kind }) => kind === 'undo'));
  const amounts = [
    ...limit.tenders.map(({ captured }) => captured),
    ...undone.map(({ amount }) => amount.negated()),
  ];
  return Money.sumsOf(amounts).filter((sum) => sum.isPositive());
}

/** What payments have taken and kept. One that has failed does not stand, even if its undoing fails too. */
export function takenOn({ limit, payments }: Standing): Money[] {
  const imported = limit.tenders.filter((tender) => tender.imported);
  return [...payments.flatMap(keptBy), ...imported.map(({ captured }) => captured)];
}

/** What is about to be captured, and nothing that we do can stop any more. */
export function arrivingOn({ limit, payments }: Standing): Money[] {
  const accepted = payments.flatMap(({ captures }) =>
    captures.filter(({ state }) => state === 'pending'),
  );
  const imported = limit.tenders.filter(
    ({ imported, state }) => imported && (state === 'pending' || state === 'authorized'),
  );
  return [...accepted.flatMap(({ parts }) => parts), ...imported].map(({ amount }) => amount);
}

/** One figure of every return whose refund has started. */
export function ofStartedReturns(
  { returns }: Pick<Standing, 'returns'>,
  figure: keyof Repayment,
): Money[] {
  return returns.filter(hasStarted).flatMap(({ repayments }) => repayments.map((it) => it[figure]));
}

/** With a refund that is new, or has changed. */
export function withRefund(standing: Standing, refund: Refund): Standing {
  return withRefunds(standing, [...standing.refunds.filter(({ id }) => id !== refund.id), refund]);
}

export function withRefunds(standing: Standing, refunds: readonly Refund[]): Standing {
  return {
    ...standing,
    refunds,
    limit: new RefundLimit(
      standing.limit.tenders,
      refunds.flatMap(({ parts }) => parts),
    ),
  };
}
