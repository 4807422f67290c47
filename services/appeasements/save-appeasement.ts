/** Saves an appeasement together with what follows from its state: the webhook and the email. */

import { appeasementView } from '../../connectors/dialects/oracle/appeasement-view.ts';
import { type Appeasement, stateOf } from '../../core/appeasements/appeasement.ts';
import { isUnderWay } from '../../core/refunds/refund.ts';
import { storeAppeasement } from '../../db/appeasements/appeasements.ts';
import { vocabularyOf } from '../../db/appeasements/catalog.ts';
import type { Tx } from '../../db/client/database.ts';
import { publishEvent } from '../callbacks/publish-event.ts';
import { emailDataOf } from './compose-email.ts';

export async function saveAppeasement(tx: Tx, changed: Appeasement): Promise<Appeasement> {
  const state = stateOf(changed.submittedAt !== null, changed.lines);
  const appeasement = await emailIfDue(
    tx,
    await handOver(tx, { ...changed, state, modifiedAt: tx.now }),
  );
  await storeAppeasement(tx, appeasement);
  return appeasement;
}

function isGoingAhead({ state, submittedAt }: Appeasement): boolean {
  return submittedAt !== null && state !== 'PENDING_APPROVAL';
}

/** An outside system pays what it is sent, so it is sent each line once, and only when it is due. */
async function handOver(tx: Tx, appeasement: Appeasement): Promise<Appeasement> {
  const due = appeasement.lines.filter(
    ({ state, handedOver, settledOutside, part }) =>
      state === 'INCOMPLETE' && !handedOver && !settledOutside && part?.state !== 'awaitingCapture',
  );
  if (!isGoingAhead(appeasement) || due.length === 0) return appeasement;
  const { merchantId, orderId, id: subjectId } = appeasement;
  await publishEvent(tx, {
    merchantId,
    purpose: 'appeasementSubmit',
    type: 'appeasement.submitted',
    orderId,
    subjectId,
    data: async () => ({
      appeasement: appeasementView(
        { ...appeasement, lines: due },
        await vocabularyOf(tx, merchantId),
      ),
    }),
  });
  const lines = appeasement.lines.map((line) =>
    due.includes(line) ? { ...line, handedOver: true } : line,
  );
  return { ...appeasement, lines };
}

/** The customer is promised nothing that may yet fail on our side, or that has failed. */
async function emailIfDue(tx: Tx, appeasement: Appeasement): Promise<Appeasement> {
  const undecided = appeasement.lines.some(
    ({ part }) => part && (isUnderWay(part) || part.state === 'awaitingCapture'),
  );
  const lines = appeasement.lines.filter(
    ({ state }) => state === 'INCOMPLETE' || state === 'COMPLETE',
  );
  if (!appeasement.emailDue || !isGoingAhead(appeasement) || undecided || lines.length === 0)
    return appeasement;
  const { merchantId, orderId, id: subjectId } = appeasement;
  const email = await emailDataOf(tx, { ...appeasement, lines });
  if (email)
    await publishEvent(tx, {
      merchantId,
      purpose: 'email',
      type: 'appeasement.email',
      orderId,
      subjectId,
      data: () => email,
    });
  return { ...appeasement, emailDue: false };
}
