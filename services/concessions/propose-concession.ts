import type { Person } from '../../core/access/access.ts';
import type { Circumstances } from '../../core/concessions/caps.ts';
import type { Concession } from '../../core/concessions/concession.ts';
import type { Tx } from '../../db/client/database.ts';
import { getSettings } from '../../db/settings/merchants.ts';
import { passGate } from './pass-gate.ts';

export type NewConcession = Pick<
  Concession,
  'merchantId' | 'request' | 'subjectId' | 'customerId' | 'amounts' | 'reason'
>;

/**
 * Takes a concession through the gate. The caller saves what comes back, and carries it out if it is
 * `given`. `replaces` is an earlier one whose amounts are part of this one's.
 */
export async function proposeConcession(
  tx: Tx,
  { username, role }: Person,
  proposed: NewConcession,
  paying: Circumstances['paying'],
  replaces?: Concession,
): Promise<Concession> {
  const { merchantId, request, amounts } = proposed;
  const id = tx.newId('con');
  const { policies } = await getSettings(tx, merchantId);
  const proposal = {
    ...proposed,
    kind: request.kind,
    id: replaces?.id ?? id,
    typeId: null,
    givenBy: username,
  };
  const verdict = amounts.length === 0 ? 'allowed' : await passGate(tx, proposal, paying, policies);
  // A change after approval needs approval again, whoever the policy was for.
  const waits = verdict === 'needsApproval' || Boolean(replaces?.decidedBy);
  return {
    ...proposed,
    id,
    state: waits ? 'pendingApproval' : 'given',
    orderId: paying?.order.id ?? null,
    givenBy: username,
    giverRole: role,
    makers: [...new Set([...(replaces?.makers ?? []), username])],
    decidedBy: null,
    comment: null,
    createdAt: tx.now,
  };
}
