/** How a payment ends: what was not captured is released, whatever the reason. */
import { ended, type FailureCode, failure, inState, stopped, tenderOf } from '../core/payment.ts';
import type { DeliveryInput, Ref } from '../core/processes.ts';
import { closed, type Tender } from '../core/tender.ts';
import { lockAccounts } from '../db/accounts.ts';
import { raise } from '../db/attention.ts';
import type { Tx } from '../db/database.ts';
import { deliveryOf, listEvents } from '../db/events.ts';
import { endHold } from '../db/ledger.ts';
import { ensureOperation, findOperation, recordOutcome } from '../db/operations.ts';
import { orderOf } from '../db/orders.ts';
import { lockPayment, requestCancel, savePayment, withdrawValidation } from '../db/payments.ts';
import { decideAwaitingParts, undoCaptured } from '../db/refund-path.ts';
import type { Context } from './context.ts';
import { type Answer, callProcessor } from './processor-call.ts';

export async function stopPayment(
  { database }: Context,
  ref: Ref,
  code: FailureCode,
): Promise<void> {
  await database.transaction(async (tx) => {
    const payment = await lockPayment(tx, ref);
    await savePayment(tx, payment, stopped(payment, failure(code)));
  });
}

export async function cancelPayment({ database }: Context, ref: Ref): Promise<void> {
  await database.transaction((tx) => requestCancel(tx, ref));
}

/** Releases our own holds, and returns the cards that may still have money on hold. */
export async function releaseTenders({ database }: Context, ref: Ref): Promise<string[]> {
  return database.transaction(async (tx) => {
    const payment = await lockPayment(tx, ref);
    const held = payment.tenders.filter(
      ({ accountId, state }) => accountId && state === 'authorized',
    );
    await lockAccounts(tx, ref.merchantId, held);
    for (const tender of held) await endHold(tx, tender, 'released');
    const tenders: Tender[] = [];
    const cards: string[] = [];
    for (const tender of payment.tenders) {
      const toReverse = await mayBeOnHold(tx, tender);
      if (toReverse) cards.push(tender.id);
      tenders.push(closed(toReverse ? { ...tender, state: 'authorized' } : tender));
    }
    await savePayment(tx, payment, { ...payment, tenders, stopping: true });
    await withdrawValidation(tx, payment);
    await decideAwaitingParts(tx, orderOf(payment));
    return cards;
  });
}

/** An authorization that we sent counts as made unless we heard that it was declined. */
async function mayBeOnHold(tx: Tx, tender: Tender): Promise<boolean> {
  if (!tender.processorId || !tender.amount.exceeds(tender.captured)) return false;
  const authorization = await findOperation(tx, { tender, type: 'authorize' });
  return authorization !== undefined && authorization.state !== 'declined';
}

export async function reverseCard(context: Context, ref: Ref, tenderId: string): Promise<Answer> {
  return callProcessor(context, {
    async prepare(tx) {
      const tender = tenderOf(await lockPayment(tx, ref), tenderId);
      const details = { ownerId: ref.id, amount: tender.amount.minus(tender.captured) };
      return { tender, operation: await ensureOperation(tx, { tender, type: 'reverse' }, details) };
    },
    async record(tx, sent, outcome) {
      const operation = await recordOutcome(tx, sent, outcome);
      const { merchantId, id: subjectId, orderId, state, amount, code } = operation;
      if (state === 'declined') {
        const message = `The processor refused to release ${amount.describe()} of ${ref.id} (${code}).`;
        await raise(tx, { merchantId, kind: 'reversalFailed', subjectId, orderId, message });
      }
      return operation;
    },
  });
}

export async function endPayment({ database }: Context, ref: Ref): Promise<void> {
  await database.transaction(async (tx) => {
    const payment = await lockPayment(tx, ref);
    await savePayment(tx, payment, ended(payment));
  });
}

/** The delivery that a captured payment depends on, unless its endpoint has since been removed. */
export async function requiredDelivery(
  { database }: Context,
  { merchantId, id }: Ref,
): Promise<DeliveryInput | null> {
  const filter = { merchantId, subjectId: id, type: 'payment.captured' };
  const [event] = await listEvents(database, filter, { limit: 1 });
  return (event && (await deliveryOf(database, { ...event, round: 1 }))) ?? null;
}

export async function undoPayment(
  { database }: Context,
  ref: Ref,
  code: FailureCode,
): Promise<void> {
  await database.transaction(async (tx) => {
    const payment = await lockPayment(tx, ref);
    if (payment.state !== 'captured') return;
    const undone = { ...inState(payment, 'failed'), failure: failure(code) };
    await savePayment(tx, payment, undone);
    const kept = payment.captures.filter(({ state }) => state === 'succeeded');
    await undoCaptured(
      tx,
      undone,
      kept.flatMap(({ parts }) => parts),
    );
  });
}
