import type { Actor } from '../../core/access/access.ts';
import { checkRank, needSupervisor } from '../../core/access/access.ts';
import { givenInAdvance, wouldEscapeCorrections } from '../../core/returns/concessions.ts';
import type { RefundMode, Return } from '../../core/returns/return.ts';
import type { Tx } from '../../db/client/database.ts';
import { saveConcession } from '../../db/concessions/concessions.ts';
import { getOrder, orderOf } from '../../db/orders/orders.ts';
import { loadStandingFor } from '../../db/orders/standing.ts';
import { saveReturn } from '../../db/returns/returns.ts';
import { proposeConcession } from '../concessions/propose-concession.ts';
import { checkRefundMode, isFullyReserved, refundReturn } from './refund-return.ts';

/** Refunds a return, if this person may. A refund in advance may first have to wait for approval. */
export async function requestReturnRefund(
  tx: Tx,
  { role, username }: Actor,
  stored: Return,
  mode: RefundMode,
): Promise<void> {
  const isInAdvance = stored.state === 'PENDING_CUSTOMER_ACTION';
  if (isInAdvance) needSupervisor(role, 'refund a return of which nothing has arrived');
  if (mode === 'payOutside' || (mode === 'paidOutside' && !(await isFullyReserved(tx, stored))))
    needSupervisor(role, 'record a refund that we do not pay');
  if (username === null || !(isInAdvance || stored.state === 'PARTIAL_RETURN'))
    return refundReturn(tx, stored, mode);

  const { merchantId, id: subjectId, customerId } = stored;
  const standing = await loadStandingFor(tx, await getOrder(tx, orderOf(stored)), subjectId);
  if (wouldEscapeCorrections(standing, stored))
    checkRank(
      role,
      stored.correctedByRole ?? 'supervisor',
      'refund a part of a return whose refund was lowered',
    );
  if (!isInAdvance) return refundReturn(tx, stored, mode);

  checkRefundMode(standing.order, mode);
  const request = { kind: 'advanceRefund', mode } as const;
  const amounts = givenInAdvance(standing, stored);
  const proposed = { merchantId, request, subjectId, customerId, amounts, reason: null };
  const concession = await proposeConcession(tx, { role, username }, proposed, standing);
  await saveConcession(tx, concession);
  return concession.state === 'given' ? refundReturn(tx, stored, mode) : saveReturn(tx, stored);
}
