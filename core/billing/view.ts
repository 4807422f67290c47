import type { Plan } from './plan.ts';

export interface PlanView
  extends Pick<
    Plan,
    | 'id'
    | 'kind'
    | 'state'
    | 'orderId'
    | 'sourceId'
    | 'interval'
    | 'every'
    | 'timeZone'
    | 'count'
    | 'repeatDiscount'
    | 'paid'
    | 'paymentIds'
    | 'failure'
  > {
  amounts: string[];
  price: string | null;
  nextAt: string | null;
  actionUrl: string | null;
}

/** `actionUrl` is that of the payment which the plan is waiting for. */
export function planView(plan: Plan, actionUrl: string | null = null): PlanView {
  return {
    id: plan.id,
    kind: plan.kind,
    state: plan.state,
    orderId: plan.orderId,
    sourceId: plan.sourceId,
    interval: plan.interval,
    every: plan.every,
    timeZone: plan.timeZone,
    count: plan.count,
    amounts: plan.amounts.map(String),
    price: plan.price?.toString() ?? null,
    repeatDiscount: plan.repeatDiscount,
    paid: plan.paid,
    paymentIds: plan.paymentIds,
    failure: plan.failure,
    nextAt: plan.nextAt?.toISOString() ?? null,
    actionUrl,
  };
}
