import type { Person } from '../../core/access/access.ts';
import type { Concession, Decision } from '../../core/concessions/concession.ts';
import { checkSecondPerson, givesMoreThan } from '../../core/concessions/concession.ts';
import { describeAll, type Money } from '../../core/money/money.ts';
import type { Ref } from '../../core/ref.ts';
import { conflict, required } from '../../core/refusal.ts';
import { givenByCorrections, givenInAdvance } from '../../core/returns/concessions.ts';
import { withCorrections } from '../../core/returns/corrections.ts';
import { recalculated } from '../../core/returns/repayments.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockConcession, saveConcession } from '../../db/concessions/concessions.ts';
import { getOrder } from '../../db/orders/orders.ts';
import { loadStanding } from '../../db/orders/standing.ts';
import { getReturn, saveReturn } from '../../db/returns/returns.ts';
import { refundReturn } from '../returns/refund-return.ts';
import { beyondOwed, payRefund } from './give-refund.ts';
import { creditCustomer } from './give-value.ts';
import { voidConcessions } from './void-concessions.ts';

/** Whoever proposed it may withdraw it, but only someone else may approve it. */
export async function decideConcession(
  tx: Tx,
  { username }: Person,
  ref: Ref,
  { approved, comment }: Decision,
): Promise<void> {
  const concession = await lockConcession(tx, ref);
  if (concession.state !== 'pendingApproval')
    throw conflict('approval_not_pending', `It is ${concession.state}, and waits for no approval.`);
  const decided = { ...concession, decidedBy: username, comment: comment ?? null };
  if (!approved) return saveConcession(tx, { ...decided, state: 'rejected' });
  checkSecondPerson(username, concession.makers);
  const subjectId = await carryOut(tx, concession);
  await saveConcession(tx, { ...decided, state: 'given', subjectId });
}

/** Returns the id of the record that it has made or changed. */
async function carryOut(tx: Tx, concession: Concession): Promise<string> {
  const { merchantId, request, orderId, subjectId } = concession;
  if (request.kind === 'issuedValue') return creditCustomer(tx, concession, request.amount);
  const order = await getOrder(tx, { merchantId, id: required(orderId, 'order') });
  const standing = await loadStanding(tx, order);
  if (request.kind === 'refund') {
    checkAsProposed(concession, beyondOwed(standing, request));
    return payRefund(tx, concession, request);
  }
  const stored = await getReturn(tx, { merchantId, id: required(subjectId, 'return') });
  if (request.kind === 'advanceRefund') {
    checkAsProposed(concession, givenInAdvance(standing, stored));
    await refundReturn(tx, stored, request.mode);
    return stored.id;
  }
  const next = withCorrections(standing, stored, request.changes, concession.giverRole);
  checkAsProposed(concession, givenByCorrections(standing, next));
  await voidConcessions(tx, stored, 'returnCorrection');
  await saveReturn(tx, recalculated(standing, next));
  return stored.id;
}

/** The order may have changed while it waited. */
function checkAsProposed({ amounts }: Concession, now: readonly Money[]): void {
  if (!givesMoreThan(now, amounts)) return;
  const message = `By now it would give ${describeAll(now)}, and not ${describeAll(amounts)}. Reject it, and have it made again.`;
  throw conflict('concession_changed', message);
}
