/** A merchant's own limits on what staff give. They come on top of the refund limit. */

import type { Money } from '../money/money.ts';
import type { ConcessionKind } from './concession.ts';

export const AMOUNT_POLICIES = [
  'perAppeasement',
  'perAgentPerDay',
  'perCustomer',
  'approvalAbove',
] as const;
export const PERCENT_POLICIES = ['percentOfOrder', 'percentOfShipping'] as const;

export const MAX_POLICIES = 100;

export type Policy = {
  /**
   * Left out, it covers appeasements from the Agent API, each in its own currency, and measures each
   * alone against `perAppeasement` and `approvalAbove`.
   */
  covers?: ConcessionKind[] | undefined;
  /** Left out, the policy is for all types of appeasement, or all agents. */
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

/** What a member of staff wants to give. */
export interface Proposal {
  merchantId: string;
  kind: ConcessionKind;
  /** Of the appeasement or the concession, whose earlier amount this one replaces. */
  id: string;
  /** Null unless it is an appeasement. */
  typeId: string | null;
  givenBy: string;
  customerId: string | null;
  amounts: Money[];
}

export function kindsCoveredBy({ covers }: Policy): ConcessionKind[] {
  return covers ?? ['appeasement'];
}

export function policiesOn(
  { kind, typeId, givenBy }: Pick<Proposal, 'kind' | 'typeId' | 'givenBy'>,
  policies: readonly Policy[],
): Policy[] {
  return policies
    .filter((policy) => kindsCoveredBy(policy).includes(kind))
    .filter(({ types }) => !types || typeId === null || types.includes(typeId))
    .filter(
      ({ agents }) => agents?.some((it) => it.toLowerCase() === givenBy.toLowerCase()) ?? true,
    );
}
