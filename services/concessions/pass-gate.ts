import type { Allowance, Circumstances, Verdict } from '../../core/concessions/caps.ts';
import { capsOn, counts, judge, worthUnder } from '../../core/concessions/caps.ts';
import type { Policy, Proposal } from '../../core/concessions/policies.ts';
import { policiesOn } from '../../core/concessions/policies.ts';
import type { Tx } from '../../db/client/database.ts';
import { givenBeside } from '../../db/concessions/given.ts';
import { lockCustomer } from '../../db/customers/customers.ts';
import { lockById } from '../../db/locks.ts';
import { listRates } from '../../db/settings/rates.ts';

/**
 * The one gate before every way in which a person gives more than a customer is owed. It refuses what
 * passes a limit. The order's lock must be held, and the proposal must be stored in the same transaction.
 */
export async function passGate(
  tx: Tx,
  proposal: Proposal,
  paying: Circumstances['paying'],
  all: readonly Policy[],
): Promise<Verdict> {
  const policies = policiesOn(proposal, all);
  if (policies.length === 0) return 'allowed';
  await lockPeers(tx, proposal);
  return judge(
    proposal,
    paying !== null,
    policies,
    await allowancesOf(tx, proposal, paying, policies),
  );
}

/** The order's lock does not cover an agent's or a customer's other orders. These come after it. */
async function lockPeers(tx: Tx, { merchantId, customerId, givenBy }: Proposal): Promise<void> {
  if (customerId !== null) await lockCustomer(tx, { merchantId, id: customerId });
  await lockById(tx, `agent ${merchantId} ${givenBy}`);
}

/** What each of the policies that bear on a proposal leaves for it. */
export async function allowancesOf(
  tx: Tx,
  proposal: Proposal,
  paying: Circumstances['paying'],
  policies: readonly Policy[],
): Promise<Allowance[]> {
  const { merchantId, amounts } = proposal;
  const rates = policies.some(({ covers }) => covers) ? await listRates(tx, { merchantId }) : [];
  const allowances: Allowance[] = [];
  for (const cap of capsOn(proposal, policies, { paying, rates, now: tx.now })) {
    if (!amounts.some(({ currency }) => counts(cap, currency))) continue;
    const given = cap.peers ? await givenBeside(tx, proposal, cap.policy, cap.peers) : [];
    allowances.push({ cap, left: cap.most.minus(worthUnder(cap, given)).atLeastZero() });
  }
  return allowances;
}
