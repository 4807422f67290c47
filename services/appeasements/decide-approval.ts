import type { Person } from '../../core/access/access.ts';
import type { Appeasement, Line } from '../../core/appeasements/appeasement.ts';
import { partsOf } from '../../core/appeasements/appeasement.ts';
import { makersOf } from '../../core/appeasements/authorship.ts';
import type { Decision } from '../../core/concessions/concession.ts';
import { checkSecondPerson } from '../../core/concessions/concession.ts';
import type { Ref } from '../../core/ref.ts';
import type { RefundPart } from '../../core/refunds/refund.ts';
import { isOpen, withdrawn } from '../../core/refunds/refund.ts';
import { conflict } from '../../core/refusal.ts';
import { lockAppeasement } from '../../db/appeasements/appeasements.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { getRefund, loadLimit } from '../../db/refunds/refunds.ts';
import { changeParts } from '../refunds/save-parts.ts';
import { saveAppeasement } from './save-appeasement.ts';

/** Whoever made it may withdraw it, but only someone else may approve it. */
export async function decideApproval(
  tx: Tx,
  { username }: Person,
  ref: Ref,
  { approved, comment }: Decision,
): Promise<void> {
  const appeasement = await lockAppeasement(tx, ref);
  if (appeasement.state !== 'PENDING_APPROVAL') {
    throw conflict(
      'approval_not_pending',
      `The appeasement is ${appeasement.state}, and waits for no approval.`,
    );
  }
  if (approved) checkSecondPerson(username, makersOf(appeasement));
  const waiting = partsOf(appeasement).filter((part) => part.awaitsApproval && isOpen(part));
  if (approved) await checkStillCovered(tx, appeasement, waiting);
  const note = {
    id: newId('cmt'),
    agentId: username,
    createdAt: tx.now.toISOString(),
    properties: {},
  };
  const comments = [...appeasement.comments, ...(comment ? [{ ...note, comment }] : [])];
  await saveAppeasement(tx, appeasement, {
    ...appeasement,
    comments,
    lines:
      approved || !appeasement.couponsAwaitApproval
        ? appeasement.lines
        : appeasement.lines.map(rejected),
    approvedBy: approved ? username : null,
    neededApproval: true,
    couponsAwaitApproval: false,
  });
  if (waiting.length === 0) return;
  const changed = waiting.flatMap((part) =>
    approved ? { ...part, awaitsApproval: false } : withdrawn(part),
  );
  await changeParts(tx, await getRefund(tx, ref), changed, approved ? 'approved' : 'rejected');
}

function rejected(coupon: Line): Line {
  return coupon.state === 'INCOMPLETE' ? { ...coupon, state: 'CANCELED' } : coupon;
}

/** It was reserved when it was submitted, but a chargeback may have taken that money since. */
async function checkStillCovered(
  tx: Tx,
  { merchantId, orderId }: Appeasement,
  waiting: readonly RefundPart[],
): Promise<void> {
  if (orderId === null) return;
  (await loadLimit(tx, { merchantId, id: orderId })).without(waiting).reserve(waiting, 'amount');
}
