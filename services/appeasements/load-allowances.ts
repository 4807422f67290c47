import type { PayingOrder } from '../../core/appeasements/rules.ts';
import type { Tx } from '../../db/client/database.ts';
import { getSettings } from '../../db/settings/merchants.ts';
import { type Allowance, allowancesOf } from './check-policies.ts';

export interface AgentAllowances {
  /** Whether it can matter which type is chosen. */
  byType: boolean;
  allowances: (Allowance & { typeId: string })[];
}

/** What the policies leave an agent to give on an order, for each type and each currency paid in. */
export async function loadAllowances(
  tx: Tx,
  agentId: string,
  paying: PayingOrder,
  typeIds: readonly string[],
): Promise<AgentAllowances> {
  const { merchantId, customerId } = paying.order;
  const { policies } = await getSettings(tx, merchantId);
  const currencies = new Map(
    paying.limit.tenders.map(({ amount: { currency } }) => [currency.code, currency]),
  );
  const allowances: AgentAllowances['allowances'] = [];
  for (const typeId of typeIds) {
    const subject = { merchantId, id: '', typeId, agentId, customerId };
    for (const currency of currencies.values())
      for (const allowance of await allowancesOf(tx, subject, currency, paying, policies))
        allowances.push({ ...allowance, typeId });
  }
  return { byType: typeIds.length > 1 && policies.some(({ types }) => types), allowances };
}
