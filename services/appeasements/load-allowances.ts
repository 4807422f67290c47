import type { PayingOrder } from '../../core/appeasements/rules.ts';
import type { Allowance } from '../../core/concessions/caps.ts';
import type { Proposal } from '../../core/concessions/policies.ts';
import { policiesOn } from '../../core/concessions/policies.ts';
import { Money } from '../../core/money/money.ts';
import type { Tx } from '../../db/client/database.ts';
import { getSettings } from '../../db/settings/merchants.ts';
import { allowancesOf } from '../concessions/pass-gate.ts';

export interface AgentAllowances {
  /** Whether it can matter which type is chosen. */
  byType: boolean;
  allowances: (Allowance & { typeId: string })[];
}

/** What the policies leave an agent to give on an order, for each type and each currency paid in. */
export async function loadAllowances(
  tx: Tx,
  givenBy: string,
  paying: PayingOrder,
  typeIds: readonly string[],
): Promise<AgentAllowances> {
  const { merchantId, customerId } = paying.order;
  const { policies } = await getSettings(tx, merchantId);
  const amounts = Money.sumsOf(paying.limit.tenders.map(({ amount }) => amount));
  const allowances: AgentAllowances['allowances'] = [];
  for (const typeId of typeIds) {
    const proposal: Proposal = {
      merchantId,
      kind: 'appeasement',
      id: '',
      typeId,
      givenBy,
      customerId,
      amounts,
    };
    for (const allowance of await allowancesOf(
      tx,
      proposal,
      paying,
      policiesOn(proposal, policies),
    ))
      allowances.push({ ...allowance, typeId });
  }
  return { byType: typeIds.length > 1 && policies.some(({ types }) => types), allowances };
}
