/**
 * The one path by which money goes back. Whatever the reason, a part enters the limit through
 * `checkLimit`, under the order's lock, and changes state through `saveParts`.
 */

import type { Capture, Payment } from '../core/payment.ts';
import { type Message, type Ref, run } from '../core/processes.ts';
import {
  isBooked,
  isOpen,
  partInState,
  partLocked,
  type Refund,
  type RefundPart,
  stateOfRefund,
  waitsForOthers,
  withParts,
} from '../core/refund.ts';
import { type PlannedPart, partOf, planUndo } from '../core/refund-plan.ts';
import { refundView } from '../core/views.ts';
import { followAppeasement, splitLine } from './appeasements/progress.ts';
import { openAttentionItem, resolveAttentionItems } from './attention.ts';
import type { Tx } from './database.ts';
import { publishEvent } from './events.ts';
import { newId } from './ids.ts';
import { lockOrder, orderOf } from './orders.ts';
import { getRefund, loadLimit, selectParts } from './refunds.ts';
import { followReturn, reviewShortfall } from './returns.ts';
import { assign, currencyColumns, document, identifies, insertInto, matching, sql } from './sql.ts';

export type NewRefund = Pick<Refund, 'merchantId' | 'orderId' | 'kind' | 'reason'>;

export function newPart(planned: PlannedPart): RefundPart {
  return partOf(newId('part'), planned);
}

async function checkLimit(tx: Tx, refund: NewRefund, parts: readonly RefundPart[]): Promise<void> {
  if (refund.orderId === null) return;
  const order = await lockOrder(tx, { merchantId: refund.merchantId, id: refund.orderId });
  const limit = await loadLimit(tx, order);
  (refund.kind === 'undo' ? limit.withoutAwaiting() : limit).reserve(parts, 'amount');
}

/** Reserves all the parts or refuses them all, and has the workflow pay them. */
export async function openRefund(
  tx: Tx,
  details: NewRefund & { id?: string },
  parts: readonly RefundPart[],
): Promise<Refund> {
  const row = { id: newId('ref'), ...details, createdAt: tx.now };
  await tx.run(insertInto('refunds', row));
  return addParts(tx, { ...row, parts: [] }, parts);
}

export async function addParts(
  tx: Tx,
  before: Refund,
  parts: readonly RefundPart[],
): Promise<Refund> {
  await checkLimit(tx, before, parts);
  const after = await insertParts(tx, before, parts);
  if (before.parts.length > 0) await reviewShortfall(tx, after);
  if (parts.some(waitsForOthers)) await publishRefund(tx, after, 'refund.requested');
  if (parts.some(isOpen)) await tx.enqueue(runRefund(after, 'reserved'));
  return after;
}

/** Without a check: the piece is counted already, under its part, which the caller lessens. */
export async function splitOff(
  tx: Tx,
  before: Refund,
  part: RefundPart,
  piece: RefundPart,
): Promise<Refund> {
  const after = await insertParts(tx, before, [piece]);
  if (after.kind === 'appeasement') await splitLine(tx, after, part, piece);
  return after;
}

async function insertParts(tx: Tx, before: Refund, parts: readonly RefundPart[]): Promise<Refund> {
  const { merchantId, orderId, id: refundId } = before;
  const rows = parts.map((part) => ({
    merchantId,
    refundId,
    orderId,
    ...part,
    conversion: part.conversion && document(part.conversion),
    ...currencyColumns(part.amount.currency),
  }));
  await tx.run(insertInto('refund_parts', ...rows));
  return { ...before, parts: [...before.parts, ...parts] };
}

/** Gives back what a failed payment captured, as far as it has not gone back already. */
export async function undoCaptured(
  tx: Tx,
  payment: Payment,
  captured: Capture['parts'],
): Promise<void> {
  const limit = await loadLimit(tx, orderOf(payment));
  const parts = planUndo(limit.withoutAwaiting(), captured).map(newPart);
  if (parts.length === 0) return;
  const { merchantId, orderId } = payment;
  const reason = `${payment.id}: ${payment.failure?.code}`;
  await openRefund(tx, { merchantId, orderId, kind: 'undo', reason }, parts);
}

/** Tries a part again after a certain failure, which had given its reservation back. */
export async function retryPart(tx: Tx, refund: Refund, part: RefundPart): Promise<Refund> {
  if (part.state !== 'failed') throw partLocked(part, 'retried');
  const again = { ...partInState(part, 'pending'), attempt: part.attempt + 1, failureCode: null };
  await checkLimit(tx, refund, [again]);
  return changeParts(tx, refund, [again], 'part retried');
}

/** The outside system reports that it has paid. */
export async function confirmPart(
  tx: Tx,
  refund: Refund,
  part: RefundPart,
  reference: string | null,
): Promise<Refund> {
  if (part.route !== 'external') throw partLocked(part, 'completed from outside');
  if (part.state === 'confirmed' || part.state === 'succeeded') return refund;
  if (part.state !== 'pending' || part.awaitsApproval) throw partLocked(part, 'completed');
  const confirmed = { ...partInState(part, 'confirmed'), reference };
  return changeParts(tx, refund, [confirmed], 'part paid outside');
}

/** Only a part that is certainly unpaid: one that failed, or that the outside system gives up. */
export async function cancelPart(tx: Tx, refund: Refund, part: RefundPart): Promise<Refund> {
  if (part.state === 'canceled') return refund;
  if (part.state !== 'failed' && !waitsForOthers(part)) throw partLocked(part, 'canceled');
  return changeParts(tx, refund, [partInState(part, 'canceled')], 'part canceled');
}

/** After a capture or a release on the order, whose lock must be held. */
export async function decideAwaitingParts(tx: Tx, order: Ref): Promise<void> {
  const { merchantId } = order;
  const awaiting = await selectParts(
    tx,
    matching({ merchantId, orderId: order.id, state: 'awaitingCapture' }),
  );
  if (awaiting.length === 0) return;
  const decided = (await loadLimit(tx, order)).decideAwaiting();
  for (const id of new Set(awaiting.map(({ refundId }) => refundId))) {
    const refund = await getRefund(tx, { merchantId, id });
    const own = decided.filter((part) => refund.parts.some((stored) => stored.id === part.id));
    if (own.length > 0) await changeParts(tx, refund, own, 'capture decided');
  }
}

/** For a change made outside the refund's workflow, which has to hear of it. */
export async function changeParts(
  tx: Tx,
  before: Refund,
  changed: readonly RefundPart[],
  reason: string,
): Promise<Refund> {
  await tx.enqueue(runRefund(before, reason));
  return saveParts(tx, before, changed);
}

export async function saveParts(
  tx: Tx,
  before: Refund,
  changed: readonly RefundPart[],
): Promise<Refund> {
  if (changed.length === 0) return before;
  const { merchantId, orderId } = before;
  for (const { id, amount, state, awaitsApproval, attempt, reference, failureCode } of changed) {
    await tx.run(sql`
      update refund_parts set ${assign({ amount, state, awaitsApproval, attempt, reference, failureCode })}
      where ${identifies({ merchantId, id })}`);
    await resolveAttentionItems(tx, { merchantId, id });
    if (state === 'failed') {
      const message = `The processor refused to pay back ${amount.describe()} of ${before.id} (${failureCode}).`;
      await openAttentionItem(tx, {
        merchantId,
        kind: 'refundFailed',
        subjectId: id,
        orderId,
        message,
      });
    }
  }
  const after = withParts(before, changed);
  const state = stateOfRefund(after);
  // A refund that has failed can fail further, when a part that was paid bounces.
  const isNews = state !== stateOfRefund(before) || changed.some((part) => part.state === 'failed');
  if (state !== 'pending' && isNews) await publishRefund(tx, after, `refund.${state}`);
  if (after.kind === 'appeasement') await followAppeasement(tx, after, changed);
  if (after.kind === 'return') await followReturn(tx, after);
  // A part that is merely being booked was counted before, and is counted still.
  if (changed.some((part) => !isBooked(part))) await reviewShortfall(tx, after);
  tx.notify(after.id);
  return after;
}

export function workflowOf({ kind }: Refund): 'appeasement' | 'refund' {
  return kind === 'appeasement' ? 'appeasement' : 'refund';
}

function runRefund(refund: Refund, reason: string): Message {
  return run(workflowOf(refund), refund, reason);
}

async function publishRefund(tx: Tx, refund: Refund, type: string): Promise<void> {
  // An appeasement has a webhook of its own, and what was imported is no news to the merchant.
  if (refund.kind === 'appeasement' || refund.kind === 'imported') return;
  const { merchantId, orderId, id: subjectId } = refund;
  const data = (): object => ({ refund: refundView(refund) });
  await publishEvent(tx, { merchantId, purpose: 'result', type, orderId, subjectId, data });
}
