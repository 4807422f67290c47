/** Saves an appeasement together with what follows from its state: the events and the email. */

import { type Appeasement, isGoingAhead, stateOf } from '../../core/appeasements/appeasement.ts';
import { isUnderWay } from '../../core/refunds/refund.ts';
import { storeAppeasement } from '../../db/appeasements/appeasements.ts';
import type { Tx } from '../../db/client/database.ts';
import { publishEvent } from '../callbacks/publish-event.ts';
import { emailDataOf } from './compose-email.ts';
import { handOver } from './hand-over.ts';

export async function saveAppeasement(
  tx: Tx,
  before: Appeasement,
  changed: Appeasement,
): Promise<Appeasement> {
  const state = stateOf(changed);
  const after = { ...changed, state, modifiedAt: tx.now };
  const appeasement = await emailIfDue(tx, { ...after, lines: await handOver(tx, before, after) });
  await storeAppeasement(tx, appeasement);
  return appeasement;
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
