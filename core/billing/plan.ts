import type { Money } from '../money/money.ts';
import { isFault, isPassing } from '../processors/fault.ts';
import type { Subsequent } from '../processors/operation.ts';
import { DAY_MS, later } from '../time.ts';
import { type Calendar, dueAt } from './calendar.ts';

export const PLAN_STATES = ['active', 'completed', 'canceled', 'failed'] as const;

/** A charge, known by the last payment that was captured for it. */
export interface Charge {
  paymentId: string;
  /** How many of its payments have been undone. */
  undos: number;
}

/** Charges to a saved source over time: one order in instalments, or a new order each time. */
export interface Plan extends Calendar {
  merchantId: string;
  id: string;
  kind: 'instalments' | 'membership';
  state: (typeof PLAN_STATES)[number];
  orderId: string;
  sourceId: string;
  /** Null for a membership that runs until it is canceled. */
  count: number | null;
  /** The instalments. None is ever more than this, which is what the customer agreed to. */
  amounts: Money[];
  /** What a membership's renewals come to. Null if they follow the first order. */
  price: Money | null;
  repeatDiscount: boolean;
  paymentIds: string[];
  paid: number;
  /** Charges that count as paid, and that a refused or lost result could undo. */
  revocable: Charge[];
  /** Charges that were undone. They are made again, in this order, before any new one. */
  arrears: Charge[];
  /** Failed tries since the last payment was captured. */
  failures: number;
  /** Why the last try failed, until one succeeds. */
  failure: { code: string; message: string } | null;
  /** Whether the last payment's outcome has yet to be taken into account. */
  awaiting: boolean;
  /** The plan's first transaction on its present source, to which every later one refers. */
  first: Omit<Subsequent, 'cause'> | null;
  nextAt: Date | null;
  createdAt: Date;
}

type Failure = NonNullable<Plan['failure']>;

const TRIES = 3;

/** The index of the first charge that has never been paid. */
export function nextIndexOf({ paid, arrears }: Plan): number {
  return paid + arrears.length;
}

export function nextTryAt(now: Date): Date {
  return later(now, DAY_MS);
}

export function isOutOfTries({ failures, arrears }: Plan): boolean {
  return failures >= TRIES || arrears.some(({ undos }) => undos >= TRIES);
}

export function endedAs(plan: Plan, state: Plan['state']): Plan {
  return plan.state === 'active' ? { ...plan, state, nextAt: null } : plan;
}

/** A failed plan can be canceled too, so that nobody revives it. */
export function canceled(plan: Plan): Plan {
  return plan.state === 'failed' ? { ...plan, state: 'canceled' } : endedAs(plan, 'canceled');
}

/** `revocableId` is the payment, if it could yet be undone. A charge that needed none is paid too. */
export function afterSuccess(plan: Plan, now: Date, revocableId?: string): Plan {
  const [repaid, ...arrears] = plan.arrears;
  const added = revocableId ? [{ paymentId: revocableId, undos: repaid?.undos ?? 0 }] : [];
  const next = {
    ...plan,
    paid: plan.paid + 1,
    revocable: [...plan.revocable, ...added],
    arrears,
    failures: 0,
    failure: null,
    awaiting: false,
  };
  if (plan.state !== 'active') return next;
  if (next.paid === plan.count) return endedAs(next, 'completed');
  return { ...next, nextAt: arrears.length > 0 ? nextTryAt(now) : dueAt(plan, next.paid) };
}

/** A customer who is there hears of the failure. Any other charge is tried again daily. */
export function afterFailure(
  plan: Plan,
  now: Date,
  failure: Failure,
  customerPresent = false,
): Plan {
  // A plan is not given up for a fault of the shop's, which the operator has heard of.
  const counts = !(isFault(failure.code) && isPassing(failure.code));
  const next = { ...plan, failures: plan.failures + (counts ? 1 : 0), failure, awaiting: false };
  return customerPresent ? endedAs(next, 'failed') : retried(next, now);
}

/**
 * Counts a paid charge as unpaid, which reopens a completed plan. Undos are counted for each charge,
 * and not with the failures: every capture clears those, and a capture comes before each undo.
 */
export function afterUndo(plan: Plan, now: Date, paymentId: string, failure: Failure): Plan {
  const charge = plan.revocable.find((it) => it.paymentId === paymentId);
  if (!charge) return plan;
  const next: Plan = {
    ...plan,
    state: plan.state === 'completed' ? 'active' : plan.state,
    paid: plan.paid - 1,
    revocable: plan.revocable.filter((it) => it !== charge),
    arrears: [...plan.arrears, { paymentId, undos: charge.undos + 1 }],
    failure,
  };
  return retried(next, now);
}

function retried(plan: Plan, now: Date): Plan {
  if (plan.state !== 'active') return plan;
  return isOutOfTries(plan) ? endedAs(plan, 'failed') : { ...plan, nextAt: nextTryAt(now) };
}
