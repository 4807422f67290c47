import type { Money } from '../money/money.ts';
import type { Subsequent } from '../processors/operation.ts';
import { DAY_MS, later } from '../time.ts';

export const INTERVALS = ['day', 'week', 'month'] as const;
export const PLAN_STATES = ['active', 'completed', 'canceled', 'failed'] as const;

/** Charges to a saved source over time: one order in instalments, or a new order each time. */
export interface Plan {
  merchantId: string;
  id: string;
  kind: 'instalments' | 'membership';
  state: (typeof PLAN_STATES)[number];
  orderId: string;
  sourceId: string;
  interval: (typeof INTERVALS)[number];
  every: number;
  /** Null for a membership that runs until it is canceled. */
  count: number | null;
  /** The instalments. A membership charges what its order comes to each time. */
  amounts: Money[];
  paymentIds: string[];
  paid: number;
  /** Failed tries at the present charge. */
  failures: number;
  /** Whether the last payment's outcome has yet to be taken into account. */
  awaiting: boolean;
  /** The customer's own first transaction, to which every later one refers. */
  first: Omit<Subsequent, 'cause'> | null;
  nextAt: Date | null;
  createdAt: Date;
}

const TRIES = 3;

/** Counted from the start, so that a plan begun on the 31st returns to the 31st after February. */
export function dueAt({ interval, every, createdAt }: Plan, index: number): Date {
  if (interval !== 'month')
    return later(createdAt, index * every * DAY_MS * (interval === 'week' ? 7 : 1));
  const month = createdAt.getUTCMonth() + index * every;
  const lastDay = new Date(Date.UTC(createdAt.getUTCFullYear(), month + 1, 0)).getUTCDate();
  const due = new Date(createdAt);
  due.setUTCMonth(month, Math.min(createdAt.getUTCDate(), lastDay));
  return due;
}

export function endedAs(plan: Plan, state: Plan['state']): Plan {
  return plan.state === 'active' ? { ...plan, state, nextAt: null } : plan;
}

export function afterSuccess(plan: Plan): Plan {
  const next = { ...plan, paid: plan.paid + 1, failures: 0, awaiting: false };
  if (next.paid === plan.count || plan.state !== 'active') return endedAs(next, 'completed');
  return { ...next, nextAt: dueAt(plan, next.paid) };
}

/** The first charge is the customer's own, and they hear of its failure. A later one is tried again daily. */
export function afterFailure(plan: Plan, now: Date): Plan {
  const next = { ...plan, failures: plan.failures + 1, awaiting: false };
  if (plan.paid === 0 || next.failures >= TRIES || plan.state !== 'active')
    return endedAs(next, 'failed');
  return { ...next, nextAt: later(now, DAY_MS) };
}
