import type { Actor } from '../../core/access/access.ts';
import { checkRank, needSupervisor } from '../../core/access/access.ts';
import { givesMoreThan } from '../../core/concessions/concession.ts';
import { givenByCorrections } from '../../core/returns/concessions.ts';
import type { Correction } from '../../core/returns/corrections.ts';
import { changesIn, withCorrections } from '../../core/returns/corrections.ts';
import type { Return } from '../../core/returns/return.ts';
import type { Tx } from '../../db/client/database.ts';
import { concessionsOfReturn, saveConcession } from '../../db/concessions/concessions.ts';
import { getOrder, orderOf } from '../../db/orders/orders.ts';
import { loadStanding } from '../../db/orders/standing.ts';
import { proposeConcession } from '../concessions/propose-concession.ts';
import { voidConcessions } from '../concessions/void-concessions.ts';
import { checkNothingWaits } from './check-nothing-waits.ts';

/** The return with its corrections, unsaved. Those that need approval are kept aside until they have it. */
export async function correctReturn(
  tx: Tx,
  { role, username }: Actor,
  stored: Return,
  corrections: readonly Correction[],
): Promise<Return | 'needsApproval'> {
  const standing = await loadStanding(tx, await getOrder(tx, orderOf(stored)));
  const changes = changesIn(standing, stored, corrections);
  if (Object.keys(changes).length === 0) return stored;
  needSupervisor(role, "adjust a return's amounts");
  checkRank(role, stored.correctedByRole, "adjust this return's amounts");
  await checkNothingWaits(tx, stored);
  const next = withCorrections(standing, stored, changes, username === null ? null : role);
  const amounts = givenByCorrections(standing, next);
  const earlier = (await concessionsOfReturn(tx, stored)).find(
    ({ request }) => request.kind === 'returnCorrection',
  );

  if (!givesMoreThan(amounts, givenByCorrections(standing, stored))) {
    if (earlier && givesMoreThan(earlier.amounts, amounts))
      await saveConcession(tx, { ...earlier, amounts });
    return next;
  }
  if (username === null) return next;
  const { merchantId, id: subjectId, customerId } = stored;
  const request = { kind: 'returnCorrection', changes } as const;
  const proposed = { merchantId, request, subjectId, customerId, amounts, reason: null };
  const concession = await proposeConcession(tx, { role, username }, proposed, standing, earlier);
  if (concession.state === 'given') await voidConcessions(tx, stored, 'returnCorrection');
  await saveConcession(tx, concession);
  return concession.state === 'given' ? next : 'needsApproval';
}
