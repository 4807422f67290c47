/** Saves an appeasement together with what follows from its state: the webhook and the email. */
import {
  type Appeasement,
  type Line,
  lineStateOf,
  stateOf,
} from '../../core/appeasement/appeasement.ts';
import { appeasementView } from '../../core/appeasement/view.ts';
import type { Ref } from '../../core/processes.ts';
import { isUnderWay, type RefundPart } from '../../core/refund.ts';
import type { Tx } from '../database.ts';
import { publishEvent } from '../events.ts';
import { newId } from '../ids.ts';
import { sql } from '../sql.ts';
import { vocabularyOf } from './catalog.ts';
import { emailDataOf } from './email.ts';
import { selectAppeasements, storeAppeasement } from './records.ts';

export async function saveAppeasement(tx: Tx, changed: Appeasement): Promise<Appeasement> {
  const state = stateOf(changed.submittedAt !== null, changed.lines);
  const appeasement = await emailIfDue(
    tx,
    await handOver(tx, { ...changed, state, modifiedAt: tx.now }),
  );
  await storeAppeasement(tx, appeasement);
  return appeasement;
}

/** Keeps an appeasement in step with its money, whoever changed the parts. */
export async function followAppeasement(
  tx: Tx,
  ref: Ref,
  changed: readonly RefundPart[],
): Promise<void> {
  const [before] = await selectAppeasements(tx, ref.merchantId, sql`a.id = ${ref.id}`);
  if (!before) return;
  const lines = before.lines.map((line): Line => {
    const part = changed.find(({ id }) => id === line.part?.id);
    if (!part) return line;
    const settledOutside = line.settledOutside || part.state === 'confirmed';
    return { ...line, part, state: lineStateOf(part), settledOutside };
  });
  await saveAppeasement(tx, { ...before, lines });
}

/** What was paid of a line becomes a line of its own, so that only the rest can be paid again. */
export async function splitLine(
  tx: Tx,
  ref: Ref,
  part: RefundPart,
  piece: RefundPart,
): Promise<void> {
  const [before] = await selectAppeasements(tx, ref.merchantId, sql`a.id = ${ref.id}`);
  if (!before) return;
  const lines = before.lines.flatMap((line): Line[] => {
    if (line.part?.id !== part.id) return [line];
    const paid = { id: newId('apr'), amount: piece.amount, part: piece, state: lineStateOf(piece) };
    return [
      { ...line, amount: line.amount.minus(piece.amount) },
      { ...line, ...paid },
    ];
  });
  await storeAppeasement(tx, { ...before, lines });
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
