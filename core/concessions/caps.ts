/** What policies come to for one proposal, and whether it stays within them. */

import type { Currency } from '../money/currency.ts';
import { hasCode } from '../money/currency.ts';
import { Exact, Money } from '../money/money.ts';
import type { Rate } from '../money/rates.ts';
import { convert } from '../money/rates.ts';
import type { Order } from '../orders/order.ts';
import { totalOf } from '../orders/order.ts';
import type { RefundLimit } from '../refunds/limit.ts';
import { conflict } from '../refusal.ts';
import { DAY_MS, later } from '../time.ts';
import type { Policy, Proposal } from './policies.ts';

/** Which other concessions count together with a proposal. */
export interface Peers {
  orderId?: string | null;
  customerId?: string;
  givenBy?: string;
  since?: Date | undefined;
}

export interface Cap {
  policy: Policy;
  most: Money;
  /** Null if the proposal is measured alone. */
  peers: Peers | null;
  /** To the other currencies that count against it. */
  rates: Rate[];
}

export interface Circumstances {
  paying: { order: Order; limit: RefundLimit } | null;
  /** The merchant's. An order's own rate goes before them. */
  rates: readonly Rate[];
  now: Date;
}

/** `policies` are those that bear on the proposal. */
export function capsOn(
  proposal: Proposal,
  policies: readonly Policy[],
  { paying, rates: merchants, now }: Circumstances,
): Cap[] {
  const rates = [...(paying?.order.rate ? [paying.order.rate] : []), ...merchants];
  const currencies = [
    ...proposal.amounts.map(({ currency }) => currency),
    ...rates.flatMap(({ source, target }) => [source, target]),
  ];
  return policies.flatMap((policy): Cap[] => {
    if ('percent' in policy) return paying ? sharesOf(policy, proposal, paying, rates) : [];
    const currency = currencies.find((it) => hasCode(it, policy.currency));
    const peers = peersOf(policy, proposal, paying?.order.id, now);
    if (!currency || peers === undefined) return [];
    // A currency that has a policy of this kind to itself is left to that one.
    const siblings = policies.filter(({ kind }) => kind === policy.kind);
    const usable = ratesOf(currency, rates).filter((it) => !names(siblings, across(it, currency)));
    const most = Money.parse(policy.amount, currency, 'amount');
    return [{ policy, most, peers, rates: policy.covers ? usable : [] }];
  });
}

/** Undefined if the policy has nothing to measure the proposal by. */
function peersOf(
  { kind, covers, days }: Extract<Policy, { amount: string }>,
  { givenBy, customerId }: Proposal,
  orderId: string | undefined,
  now: Date,
): Peers | null | undefined {
  const today = later(now, -DAY_MS);
  if (kind === 'perAgentPerDay') return { givenBy, since: today };
  if (kind === 'perCustomer') {
    const since = days ? later(now, -days * DAY_MS) : undefined;
    if (customerId !== null) return { customerId, since };
    // All that we know of a guest is the order.
    return covers && orderId ? { orderId, since } : undefined;
  }
  if (!covers) return null;
  // The pieces of an amount that was split are found by what they have in common.
  if (orderId) return { orderId };
  return customerId === null
    ? { givenBy, orderId: null, since: today }
    : { customerId, since: today };
}

/** In a currency that the order's own does not convert to, what was paid stands for its total. */
function sharesOf(
  policy: Extract<Policy, { percent: string }>,
  { amounts }: Proposal,
  { order, limit }: NonNullable<Circumstances['paying']>,
  rates: readonly Rate[],
): Cap[] {
  const capOn = (base: Money, usable: Rate[]): Cap => ({
    policy,
    most: Money.fromMinor(base.minor.times(new Exact(policy.percent)).divToInt(100), base.currency),
    peers: { orderId: order.id },
    rates: usable,
  });
  const isOfTotal = policy.kind === 'percentOfOrder';
  const own = capOn(
    isOfTotal ? totalOf(order) : order.shipping,
    policy.covers ? ratesOf(order.currency, rates) : [],
  );
  const others = amounts
    .filter(({ currency }) => !counts(own, currency))
    .map(({ currency }) =>
      capOn(isOfTotal ? limit.totals(currency).paid : Money.zero(currency), []),
    );
  return [own, ...others];
}

function ratesOf({ code }: Currency, rates: readonly Rate[]): Rate[] {
  return rates.filter(({ source, target }) => source.code === code || target.code === code);
}

function across({ source, target }: Rate, currency: Currency): Currency {
  return source.code === currency.code ? target : source;
}

function names(policies: readonly Policy[], currency: Currency): boolean {
  return policies.some((policy) => 'currency' in policy && hasCode(currency, policy.currency));
}

function rateTo({ most, rates }: Cap, currency: Currency): Rate | undefined {
  return rates.find((rate) => across(rate, most.currency).code === currency.code);
}

export function counts(cap: Cap, currency: Currency): boolean {
  return cap.most.isIn(currency) || rateTo(cap, currency) !== undefined;
}

/** How much of a cap these amounts use. */
export function worthUnder(cap: Cap, amounts: readonly Money[]): Money {
  const converted = Money.sumsOf(amounts).map((sum) => {
    const rate = rateTo(cap, sum.currency);
    return rate ? convert(sum, rate, 'charged') : sum;
  });
  return Money.sumIn(converted, cap.most.currency);
}

export interface Allowance {
  cap: Cap;
  left: Money;
}

export type Verdict = 'allowed' | 'needsApproval';

/** Refuses what passes a limit. What passes only a threshold, or cannot be measured, needs approval. */
export function judge(
  proposal: Proposal,
  hasOrder: boolean,
  policies: readonly Policy[],
  allowances: readonly Allowance[],
): Verdict {
  const passed = allowances
    .map(({ cap, left }) => ({
      kind: cap.policy.kind,
      asked: worthUnder(cap, proposal.amounts),
      left,
    }))
    .filter(({ asked, left }) => asked.exceeds(left));
  const breach = passed.find(({ kind }) => kind !== 'approvalAbove');
  if (breach) throw policyExceeded(proposal, breach);
  const caps = allowances.map(({ cap }) => cap);
  const isUnmeasured =
    policies.some((policy) => policy.covers && escapes(proposal, policy.kind, caps)) ||
    (!hasOrder && isInUnnamedCurrency(proposal, policies));
  return passed.length > 0 || isUnmeasured ? 'needsApproval' : 'allowed';
}

/** A coupon may have no amount at all. */
function escapes({ amounts }: Proposal, kind: Policy['kind'], caps: readonly Cap[]): boolean {
  const own = caps.filter(({ policy }) => policy.kind === kind);
  return amounts.some((it) => it.isZero() || !own.some((cap) => counts(cap, it.currency)));
}

/** With no order there is no refund limit either, so nothing at all would bound it. */
function isInUnnamedCurrency({ typeId, amounts }: Proposal, policies: readonly Policy[]): boolean {
  const limitsAmounts = policies.some((policy) => 'amount' in policy);
  return typeId !== null && limitsAmounts && amounts.some((it) => !names(policies, it.currency));
}

const NAMES: Record<Policy['kind'], string> = {
  perAppeasement: 'the limit per appeasement',
  perAgentPerDay: "the agent's limit for 24 hours",
  perCustomer: 'the limit per customer',
  percentOfOrder: 'the limit on the share of the order',
  percentOfShipping: 'the limit on the share of the shipping',
  approvalAbove: 'the threshold for approval',
};

function policyExceeded(
  { typeId }: Proposal,
  { kind, asked, left }: { kind: Policy['kind']; asked: Money; left: Money },
): Error {
  return conflict(
    'policy_exceeded',
    `${asked.describe()} is over ${NAMES[kind]}, which leaves ${left.describe()}.`,
    {
      field: typeId === null ? undefined : 'lines',
      details: { policy: kind, left: left.toString(), currency: left.currency.code },
    },
  );
}
