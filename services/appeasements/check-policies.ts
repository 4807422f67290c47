import type { Appeasement } from '../../core/appeasements/appeasement.ts';
import {
  amountsOf,
  capsOn,
  type Policy,
  policyExceeded,
} from '../../core/appeasements/policies.ts';
import type { PayingOrder } from '../../core/appeasements/rules.ts';
import type { Currency } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import { givenBy, type Subject } from '../../db/appeasements/allowances.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockCustomer } from '../../db/customers/customers.ts';
import { lockById } from '../../db/locks.ts';

/** Refuses an appeasement that passes a cap. One that passes only `approvalAbove` needs approval. */
export async function checkPolicies(
  tx: Tx,
  appeasement: Appeasement,
  paying: PayingOrder | null,
  policies: readonly Policy[],
): Promise<'allowed' | 'needsApproval'> {
  if (policies.length === 0) return 'allowed';
  await lockPeers(tx, appeasement);
  let needsApproval = false;
  for (const asked of amountsOf(appeasement)) {
    for (const { kind, left } of await allowancesOf(
      tx,
      appeasement,
      asked.currency,
      paying,
      policies,
    )) {
      if (!asked.exceeds(left)) continue;
      if (kind !== 'approvalAbove') throw policyExceeded(kind, asked, left);
      needsApproval = true;
    }
  }
  return needsApproval ? 'needsApproval' : 'allowed';
}

export interface Allowance {
  kind: Policy['kind'];
  left: Money;
}

/** The order's lock does not cover an agent's or a customer's other orders. These come after it. */
async function lockPeers(tx: Tx, { merchantId, customerId, agentId }: Subject): Promise<void> {
  if (customerId !== null) await lockCustomer(tx, { merchantId, id: customerId });
  await lockById(tx, `agent ${merchantId} ${agentId}`);
}

/** What each policy leaves for this appeasement, in one currency. */
export async function allowancesOf(
  tx: Tx,
  subject: Subject,
  currency: Currency,
  paying: PayingOrder | null,
  policies: readonly Policy[],
): Promise<Allowance[]> {
  const order = paying && { order: paying.order, paid: paying.limit.totals(currency).paid };
  const allowances: Allowance[] = [];
  for (const { kind, most, peers } of capsOn(subject, currency, order, policies, tx.now)) {
    const used = peers ? await givenBy(tx, subject, peers, currency) : Money.zero(currency);
    allowances.push({ kind, left: most.minus(used).atLeastZero() });
  }
  return allowances;
}
