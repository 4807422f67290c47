/** What a merchant's change does to a plan. None brings a charge forward to the present. */

import type { Money } from '../money/money.ts';
import { conflict, invalid } from '../refusal.ts';
import { DAY_MS, later } from '../time.ts';
import { dueAt } from './calendar.ts';
import { nextIndexOf, nextTryAt, type Plan } from './plan.ts';

/** What is absent is kept. */
export interface PlanChange {
  sourceId?: string | undefined;
  price?: Money | null | undefined;
  repeatDiscount?: boolean | undefined;
  nextAt?: Date | undefined;
  timeZone?: string | undefined;
}

const MAX_YEARS_AHEAD = 10;

export function changed(before: Plan, change: PlanChange, now: Date): Plan {
  if (before.state === 'canceled' || before.state === 'completed')
    throw conflict('plan_ended', `The plan is ${before.state}, and cannot be changed.`);
  const { sourceId, nextAt, timeZone } = change;
  let plan = withPricing(before, change);
  if (timeZone !== undefined) plan = inZone(plan, timeZone, now);
  // The old card's first transaction means nothing to the new one's bank, which gets its own tries.
  if (sourceId !== undefined && sourceId !== plan.sourceId)
    plan = { ...plan, sourceId, first: null, failures: 0 };
  if (plan.state === 'failed' && (sourceId !== undefined || nextAt)) plan = revived(plan, now);
  // The date that the plan had already is no new anchor: the 28th may stand for the 31st.
  if (!nextAt || nextAt.getTime() === before.nextAt?.getTime()) return plan;
  checkDate(plan, nextAt, now);
  return anchoredAt(plan, nextAt);
}

function withPricing(plan: Plan, change: PlanChange): Plan {
  for (const field of ['price', 'repeatDiscount'] as const) {
    if (plan.kind === 'membership' || change[field] === undefined) continue;
    const message = `${field} is for memberships. Instalments pay what is due on their order.`;
    throw invalid('invalid_request', message, field);
  }
  const { price = plan.price, repeatDiscount = plan.repeatDiscount } = change;
  return { ...plan, price, repeatDiscount };
}

/** A retry keeps its time, and so does a charge whose day in the new zone has passed. */
function inZone(plan: Plan, timeZone: string, now: Date): Plan {
  const next = { ...plan, timeZone };
  const index = nextIndexOf(plan);
  const moved = dueAt(next, index);
  const isOnSchedule = plan.nextAt?.getTime() === dueAt(plan, index).getTime();
  return isOnSchedule && moved > now ? { ...next, nextAt: moved } : next;
}

/** The plan keeps its day, unless it has missed a whole period. Missed periods are never charged. */
function revived(plan: Plan, now: Date): Plan {
  const nextAt = nextTryAt(now);
  const arrears = plan.arrears.map((charge) => ({ ...charge, undos: 0 }));
  const next: Plan = { ...plan, state: 'active', failures: 0, arrears, nextAt };
  return dueAt(next, followingIndexOf(next)) > nextAt ? next : anchoredAt(next, nextAt);
}

/** The next try is then, and the charge that follows it one interval later. */
function anchoredAt(plan: Plan, at: Date): Plan {
  return { ...plan, nextAt: at, anchor: { index: followingIndexOf(plan) - 1, at } };
}

/** The first charge that comes after what is unpaid or due next. */
function followingIndexOf(plan: Plan): number {
  return nextIndexOf(plan) + (plan.arrears.length > 0 ? 0 : 1);
}

function checkDate(plan: Plan, nextAt: Date, now: Date): void {
  if (nextAt <= now || nextAt > later(now, MAX_YEARS_AHEAD * 366 * DAY_MS)) {
    const message = `nextAt must be in the coming ${MAX_YEARS_AHEAD} years.`;
    throw invalid('invalid_request', message, 'nextAt');
  }
  if (plan.awaiting) {
    const message = 'A charge is being made. Set the next date once it has ended.';
    throw conflict('charge_in_progress', message, { field: 'nextAt' });
  }
}
