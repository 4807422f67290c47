import type { Operation } from '../core/operation.ts';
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
import { SECOND_MS } from '../core/time.ts';
import { lockAccounts } from '../db/accounts.ts';
import { raise } from '../db/attention.ts';
import type { Tx } from '../db/database.ts';
import { post } from '../db/ledger.ts';
import { getSettings } from '../db/merchants.ts';
import { ensureOperation, recordOutcome } from '../db/operations.ts';
import { saveParts } from '../db/refund-path.ts';
import { getRefund, lockRefund } from '../db/refunds.ts';
import { tendersOfOrder } from '../db/tenders.ts';
import type { Context } from './context.ts';
import { type Answer, callProcessor } from './processor-call.ts';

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
    const before = await lockRefund(tx, ref);
    const ready = before.parts.filter((part) => isUnderWay(part) && part.route !== 'processor');
    await lockAccounts(tx, ref.merchantId, ready);
    const booked: RefundPart[] = [];
    for (const part of ready) booked.push(await book(tx, before, part));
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

async function book(tx: Tx, refund: Refund, part: RefundPart): Promise<RefundPart> {
  const entries = refundEntries(refund.orderId, part);
  if (part.state === 'reversing') {
    await post(tx, refund.merchantId, `reversal:${part.id}`, reversed(entries));
    return partInState(part, 'reversed');
  }
  await post(tx, refund.merchantId, `refund:${part.id}`, entries);
  return partInState(part, 'succeeded');
}

export async function refundCard(context: Context, ref: Ref, card: CardPart): Promise<Answer> {
  const partOf = (refund: Refund): RefundPart | undefined =>
    refund.parts.find(
      ({ id, attempt, state }) =>
        id === card.partId && attempt === card.attempt && state === 'pending',
    );
  return callProcessor(context, {
    async prepare(tx) {
      const refund = await lockRefund(tx, ref);
      const part = partOf(refund);
      if (!part) return null;
      const order = { merchantId: ref.merchantId, id: required(refund.orderId, 'order') };
      const tenders = await tendersOfOrder(tx, order);
      const tender = required(
        tenders.find(({ id }) => id === part.tenderId),
        'tender',
      );
      const intent = { tender, type: 'refund', step: `${part.id}:${part.attempt}` } as const;
      const details = { ownerId: ref.id, amount: part.amount };
      return { tender, operation: await ensureOperation(tx, intent, details) };
    },
    async record(tx, sent, outcome) {
      const refund = await lockRefund(tx, ref);
      const operation = await recordOutcome(tx, sent, outcome);
      const part = partOf(refund);
      if (part) await saveParts(tx, refund, await settle(tx, refund, part, operation));
      return operation;
    },
  });
}

async function settle(
  tx: Tx,
  refund: Refund,
  part: RefundPart,
  { state, reference, code }: Operation,
): Promise<RefundPart[]> {
  if (state === 'approved') return [{ ...(await book(tx, refund, part)), reference }];
  return state === 'declined' ? [{ ...partInState(part, 'failed'), failureCode: code }] : [];
}

/** Null once nothing waits for approval; until then, how long it may wait before it is listed. */
export async function approvalPatienceMs({ database }: Context, ref: Ref): Promise<number | null> {
  const { parts } = await getRefund(database, ref);
  if (!parts.some((part) => part.held && isOpen(part))) return null;
  return (await getSettings(database, ref.merchantId)).externalRefundOverdueSeconds * SECOND_MS;
}

export async function listOverdueParts({ database }: Context, ref: Ref): Promise<void> {
  await database.transaction(async (tx) => {
    const { merchantId, orderId, parts } = await lockRefund(tx, ref);
    for (const { id, amount, state, held } of parts.filter(waitsForOthers)) {
      const awaited = held
        ? 'approval'
        : state === 'awaitingCapture'
          ? 'a capture'
          : 'the outside system';
      const message = `${amount.describe()} of ${ref.id} is still waiting for ${awaited}.`;
      await raise(tx, { merchantId, kind: 'refundOverdue', subjectId: id, orderId, message });
    }
  });
}
