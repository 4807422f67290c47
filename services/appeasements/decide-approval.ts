import type { Appeasement } from '../../core/appeasements/appeasement.ts';
import { partsOf } from '../../core/appeasements/appeasement.ts';
import type { Ref } from '../../core/ref.ts';
import type { RefundPart } from '../../core/refunds/refund.ts';
import { isOpen, withdrawn } from '../../core/refunds/refund.ts';
import { conflict, Refusal } from '../../core/refusal.ts';
import { lockAppeasement } from '../../db/appeasements/appeasements.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { getRefund, loadLimit } from '../../db/refunds/refunds.ts';
import { changeParts } from '../refunds/save-parts.ts';
import type { Author } from './input.ts';
import { saveAppeasement } from './save-appeasement.ts';

/** Whoever submitted it may withdraw it, but only someone else may approve it. */
export async function decideApproval(
  tx: Tx,
  { username }: Author,
  ref: Ref,
  { approved, comment }: { approved: boolean; comment?: string | undefined },
): Promise<void> {
  const appeasement = await lockAppeasement(tx, ref);
  if (appeasement.state !== 'PENDING_APPROVAL') {
    throw conflict(
      'approval_not_pending',
      `The appeasement is ${appeasement.state}, and waits for no approval.`,
    );
  }
  if (approved && username === appeasement.agentId) {
    throw new Refusal(
      'forbidden',
      'second_person_required',
      'Someone other than its submitter must approve it.',
    );
  }
  const waiting = partsOf(appeasement).filter((part) => part.awaitsApproval && isOpen(part));
  if (approved) await checkStillCovered(tx, appeasement, waiting);
  const note = {
    id: newId('cmt'),
    agentId: username ?? 'external',
    createdAt: tx.now.toISOString(),
    properties: {},
  };
  const comments = [...appeasement.comments, ...(comment ? [{ ...note, comment }] : [])];
  await saveAppeasement(tx, appeasement, {
    ...appeasement,
    comments,
    approvedBy: approved ? username : null,
  });
  const changed = waiting.flatMap((part) =>
    approved ? { ...part, awaitsApproval: false } : withdrawn(part),
  );
  await changeParts(tx, await getRefund(tx, ref), changed, approved ? 'approved' : 'rejected');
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
