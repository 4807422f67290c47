/** A merchant's own limits on what agents give. They come on top of the refund limit. */

import { type Currency, hasCode } from '../money/currency.ts';
import { Exact, Money } from '../money/money.ts';
import { type Order, totalOf } from '../orders/order.ts';
import { conflict } from '../refusal.ts';
import { DAY_MS, later } from '../time.ts';
import type { Appeasement } from './appeasement.ts';

export const AMOUNT_POLICIES = [
  'perAppeasement',
  'perAgentPerDay',
  'perCustomer',
  'approvalAbove',
] as const;
export const PERCENT_POLICIES = ['percentOfOrder', 'percentOfShipping'] as const;

export type Policy = {
  /** Left out, the policy is for all types, or all agents. */
  types?: string[] | undefined;
  agents?: string[] | undefined;
} & (
  | {
      kind: (typeof AMOUNT_POLICIES)[number];
      amount: string;
      currency: string;
      days?: number | undefined;
    }
  | { kind: (typeof PERCENT_POLICIES)[number]; percent: string }
);

/** Which other appeasements count against a policy together with this one. */
export interface Peers {
  orderId?: string;
  customerId?: string;
  agentId?: string;
  since?: Date;
  types: string[] | undefined;
}

/** A policy as it bears on one appeasement. */
export interface Cap {
  kind: Policy['kind'];
  most: Money;
  /** Null if the appeasement is measured alone. */
  peers: Peers | null;
}

/** What an appeasement gives, one amount for each of its currencies. */
export function amountsOf({ lines }: Appeasement): Money[] {
  const monetary = lines.filter(
    ({ refundType, state }) => refundType !== 'coupon' && state !== 'CANCELED',
  );
  return Money.sumsOf(monetary.map(({ amount }) => amount));
}

/** `paid` is what the order took in each currency, which stands for its total in any but its own. */
export function capsOn(
  appeasement: Pick<Appeasement, 'typeId' | 'agentId' | 'customerId'>,
  currency: Currency,
  paying: { order: Order; paid: Money } | null,
  policies: readonly Policy[],
  now: Date,
): Cap[] {
  const { typeId, agentId, customerId } = appeasement;
  const isFor = (names: string[] | undefined, name: string | null): boolean =>
    !names || names.some((candidate) => candidate.toLowerCase() === name?.toLowerCase());
  return policies
    .filter(({ types, agents }) => (!types || types.includes(typeId)) && isFor(agents, agentId))
    .flatMap((policy): Cap[] => {
      const { kind, types } = policy;
      if ('percent' in policy) {
        if (!paying) return [];
        const { order, paid } = paying;
        const own = kind === 'percentOfOrder' ? totalOf(order) : order.shipping;
        const base = own.isIn(currency)
          ? own
          : kind === 'percentOfOrder'
            ? paid
            : Money.zero(currency);
        const most = Money.fromMinor(
          base.minor.times(new Exact(policy.percent)).divToInt(100),
          currency,
        );
        return [{ kind, most, peers: { orderId: order.id, types } }];
      }
      if (!hasCode(currency, policy.currency)) return [];
      const most = Money.parse(policy.amount, currency, 'amount');
      const since = (days: number | undefined): Date | undefined =>
        days ? later(now, -days * DAY_MS) : undefined;
      if (kind === 'perAgentPerDay')
        return [{ kind, most, peers: { agentId: agentId ?? '', since: since(1), types } }];
      if (kind !== 'perCustomer') return [{ kind, most, peers: null }];
      return customerId === null
        ? []
        : [{ kind, most, peers: { customerId, since: since(policy.days), types } }];
    });
}

const NAMES: Record<Policy['kind'], string> = {
  perAppeasement: 'the limit per appeasement',
  perAgentPerDay: "the agent's limit for 24 hours",
  perCustomer: 'the limit per customer',
  percentOfOrder: 'the limit on the share of the order',
  percentOfShipping: 'the limit on the share of the shipping',
  approvalAbove: 'the threshold for approval',
};

export function policyExceeded(kind: Policy['kind'], asked: Money, left: Money): Error {
  return conflict(
    'policy_exceeded',
    `${asked.describe()} is over ${NAMES[kind]}, which leaves ${left.describe()}.`,
    {
      field: 'lines',
      details: { policy: kind, left: left.toString(), currency: left.currency.code },
    },
  );
}
