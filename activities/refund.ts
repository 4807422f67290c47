import { nextRefundStep, type RefundEnd } from '../core/card-steps.ts';
import { refundEntries, reversed } from '../core/posting.ts';
import type { Ref } from '../core/processes.ts';
import {
  isOpen,
  isUnderWay,
  partInState,
  type Refund,
  type RefundPart,
  waitsForOthers,
} from '../core/refund.ts';
import { required } from '../core/refusal.ts';
import type { Tender } from '../core/tender.ts';
import { DAY_MS, later, SECOND_MS } from '../core/time.ts';
import { extendExpiry, lockAccounts } from '../db/accounts.ts';
import { openAttentionItem } from '../db/attention.ts';
import type { Tx } from '../db/database.ts';
import { post } from '../db/ledger.ts';
import { getSettings } from '../db/merchants.ts';
import { operationsOfTender, reassignOperation } from '../db/operations.ts';
import { newPart, saveParts, splitOff, workflowOf } from '../db/refund-path.ts';
import { getRefund, lockRefund } from '../db/refunds.ts';
import { tendersOfOrder } from '../db/tenders.ts';
import type { Context } from './context.ts';
import { operationFor, type ProcessorResponse, workWithProcessor } from './processor-call.ts';

export interface CardPart {
  partId: string;
  attempt: number;
}

export interface OpenParts {
  cards: CardPart[];
  /** Whether any part waits for an outside system or for a capture. */
  waiting: boolean;
  overdueAfterMs: number;
}

/** Books all that needs no call: our own accounts, and what an outside system has reported. */
export async function bookRefund({ database }: Context, ref: Ref): Promise<OpenParts> {
  return database.transaction(async (tx) => {
    const before = await withoutBounced(tx, await lockRefund(tx, ref));
    const ready = before.parts.filter((part) => isUnderWay(part) && part.route !== 'processor');
    await lockAccounts(tx, ref.merchantId, ready);
    const booked: RefundPart[] = [];
    for (const part of ready) booked.push(await bookPart(tx, before, part));
    const { parts } = await saveParts(tx, before, booked);
    const waiting = parts.some(waitsForOthers);
    const settings = waiting ? await getSettings(tx, ref.merchantId) : undefined;
    return {
      cards: parts.filter(isUnderWay).map(({ id, attempt }) => ({ partId: id, attempt })),
      waiting,
      overdueAfterMs: (settings?.externalRefundOverdueSeconds ?? 0) * SECOND_MS,
    };
  });
}

/** Money that comes back to a gift card is of no use unless the card lasts a while longer. */
const GRACE_MS = 30 * DAY_MS;

async function bookPart(tx: Tx, refund: Refund, part: RefundPart): Promise<RefundPart> {
  if (part.state === 'reversing') {
    await unbookPart(tx, refund, part);
    return partInState(part, 'reversed');
  }
  await post(
    tx,
    refund.merchantId,
    `refund:${attemptOf(part)}`,
    refundEntries(refund.orderId, part),
  );
  if (part.accountId)
    await extendExpiry(
      tx,
      { merchantId: refund.merchantId, id: part.accountId },
      later(tx.now, GRACE_MS),
    );
  return partInState(part, 'succeeded');
}

function unbookPart(tx: Tx, refund: Refund, part: RefundPart): Promise<void> {
  return post(
    tx,
    refund.merchantId,
    `reversal:${attemptOf(part)}`,
    reversed(refundEntries(refund.orderId, part)),
  );
}

function attemptOf({ id, attempt }: RefundPart): string {
  return `${id}:${attempt}`;
}

async function tenderOfPart(
  tx: Tx,
  { merchantId, orderId }: Refund,
  { tenderId }: RefundPart,
): Promise<Tender> {
  const tenders = await tendersOfOrder(tx, { merchantId, id: required(orderId, 'order') });
  return required(
    tenders.find(({ id }) => id === tenderId),
    'tender',
  );
}

export async function refundCard(
  context: Context,
  ref: Ref,
  card: CardPart,
): Promise<ProcessorResponse> {
  return workWithProcessor(context, {
    lock: (tx) => lockRefund(tx, ref),
    async advance(tx, refund) {
      const part = refund.parts.find(
        ({ id, attempt }) => id === card.partId && attempt === card.attempt,
      );
      if (part?.state !== 'pending') return part?.state === 'succeeded' ? 'approved' : 'declined';
      const tender = await tenderOfPart(tx, refund, part);
      const serves = attemptOf(part);
      const next = nextRefundStep(await operationsOfTender(tx, tender), serves, part.amount);
      if (!('paid' in next))
        return operationFor(tx, next, tender, {
          process: workflowOf(refund),
          ownerId: ref.id,
          details: { serves },
        });
      if (!next.paid.equals(part.amount)) {
        await failPart(tx, refund, part, next);
        return 'declined';
      }
      await saveParts(tx, refund, [
        { ...(await bookPart(tx, refund, part)), reference: next.last.reference },
      ]);
      return 'approved';
    },
  });
}

/**
 * A part can span several authorizations. What was paid of it becomes a part of its own, together
 * with the operations that paid it, since those can still bounce.
 */
async function failPart(
  tx: Tx,
  before: Refund,
  part: RefundPart,
  { paid, approved, last }: RefundEnd,
): Promise<Refund> {
  let refund = before;
  if (paid.isPositive()) {
    const { tenderId, undoes } = part;
    const piece = newPart({
      tenderId,
      undoes,
      amount: paid,
      route: 'processor',
      accountId: null,
      state: 'pending',
    });
    for (const operation of approved) await reassignOperation(tx, operation, attemptOf(piece));
    const reference = approved.at(-1)?.reference ?? null;
    refund = await splitOff(tx, refund, part, {
      ...(await bookPart(tx, refund, piece)),
      reference,
    });
  }
  return saveParts(tx, refund, [
    {
      ...partInState(part, 'failed'),
      amount: part.amount.minus(paid),
      failureCode: last.code,
      reference: last.reference,
    },
  ]);
}

/** Reverses the postings of parts that the processor has since reported as failed. */
async function withoutBounced(tx: Tx, before: Refund): Promise<Refund> {
  let refund = before;
  for (const part of before.parts.filter(
    ({ state, route }) => state === 'succeeded' && route === 'processor',
  )) {
    const next = nextRefundStep(
      await operationsOfTender(tx, await tenderOfPart(tx, refund, part)),
      attemptOf(part),
      part.amount,
    );
    if (!('paid' in next) || next.paid.equals(part.amount)) continue;
    await unbookPart(tx, refund, part);
    refund = await failPart(tx, refund, part, next);
  }
  return refund;
}

/** Null once nothing waits for approval; until then, how long it may wait before it is listed. */
export async function approvalPatienceMs({ database }: Context, ref: Ref): Promise<number | null> {
  const { parts } = await getRefund(database, ref);
  if (!parts.some((part) => part.awaitsApproval && isOpen(part))) return null;
  return (await getSettings(database, ref.merchantId)).externalRefundOverdueSeconds * SECOND_MS;
}

export async function listOverdueParts({ database }: Context, ref: Ref): Promise<void> {
  await database.transaction(async (tx) => {
    const { merchantId, orderId, parts } = await lockRefund(tx, ref);
    for (const { id, amount, state, awaitsApproval } of parts.filter(waitsForOthers)) {
      const awaited = awaitsApproval
        ? 'approval'
        : state === 'awaitingCapture'
          ? 'a capture'
          : 'the outside system';
      const message = `${amount.describe()} of ${ref.id} is still waiting for ${awaited}.`;
      await openAttentionItem(tx, {
        merchantId,
        kind: 'refundOverdue',
        subjectId: id,
        orderId,
        message,
      });
    }
  });
}
