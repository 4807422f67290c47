/** What people do to an appeasement as a whole: approve, reject or delete it, or mend a failed line. */
import type { Appeasement } from '../../../core/appeasement/appeasement.ts';
import type { Ref } from '../../../core/processes.ts';
import { isOpen, isOurs, type RefundPart, withdrawn } from '../../../core/refund.ts';
import { conflict, notFound, Refusal } from '../../../core/refusal.ts';
import { saveAppeasement } from '../../../db/appeasements/progress.ts';
import { lockAppeasement, markDeleted } from '../../../db/appeasements/records.ts';
import type { Tx } from '../../../db/database.ts';
import { newId } from '../../../db/ids.ts';
import { cancelPart, changeParts, retryPart } from '../../../db/refund-path.ts';
import { getRefund } from '../../../db/refunds.ts';
import type { Author } from './request.ts';
import { checkIncomplete } from './write.ts';

function partsOf({ lines }: Appeasement): RefundPart[] {
  return lines.flatMap(({ part }) => part ?? []);
}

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
  const note = {
    id: newId('cmt'),
    agentId: username ?? 'external',
    createdAt: tx.now.toISOString(),
    properties: {},
  };
  const comments = [...appeasement.comments, ...(comment ? [{ ...note, comment }] : [])];
  await saveAppeasement(tx, { ...appeasement, comments, approvedBy: approved ? username : null });
  const waiting = partsOf(appeasement).filter((part) => part.awaitsApproval && isOpen(part));
  const changed = waiting.flatMap((part) =>
    approved ? { ...part, awaitsApproval: false } : withdrawn(part),
  );
  await changeParts(tx, await getRefund(tx, ref), changed, approved ? 'approved' : 'rejected');
}

export async function mendLine(
  tx: Tx,
  ref: Ref,
  lineId: string,
  action: 'retry' | 'cancel',
): Promise<void> {
  const line = (await lockAppeasement(tx, ref)).lines.find(({ id }) => id === lineId);
  if (!line) throw notFound('appeasement refund', lineId);
  if (line.part?.state !== 'failed')
    throw conflict('refund_not_failed', `The refund is ${line.state}, not FAILED.`);
  await (action === 'retry' ? retryPart : cancelPart)(tx, await getRefund(tx, ref), line.part);
}

/** What was settled outside goes back to the limit. What we paid out stays counted. */
export async function deleteAppeasement(tx: Tx, author: Author, ref: Ref): Promise<void> {
  const appeasement = await lockAppeasement(tx, ref);
  const parts = partsOf(appeasement);
  if (author.api === 'agent') {
    checkIncomplete(appeasement);
    if (parts.length > 0)
      throw conflict('appeasement_not_incomplete', 'A part of the appeasement is settled.');
  }
  const changed = parts
    .filter((part) => !(isOurs(part) && part.state === 'succeeded'))
    .flatMap(withdrawn);
  await markDeleted(tx, ref);
  if (changed.length > 0)
    await changeParts(tx, await getRefund(tx, ref), changed, 'appeasement deleted');
}
