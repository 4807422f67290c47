/** How a payment ends: what was not captured is released, whatever the reason. */

import {
  ended,
  type FailureCode,
  failure,
  inState,
  type Payment,
  type PaymentState,
  stopped,
} from '../core/payment.ts';
import type { DeliveryInput, Ref } from '../core/processes.ts';
import { closed, uncaptured } from '../core/tender.ts';
import { lockAccounts } from '../db/accounts.ts';
import { raise } from '../db/attention.ts';
import type { Tx } from '../db/database.ts';
import { deliveryOf, listEvents } from '../db/events.ts';
import { endHold } from '../db/ledger.ts';
import { orderOf } from '../db/orders.ts';
import { lockPayment, requestCancel, savePayment, withdrawValidation } from '../db/payments.ts';
import { decideAwaitingParts, undoCaptured } from '../db/refund-path.ts';
import { settleSource } from '../db/sources.ts';
import type { Context } from './context.ts';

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

/** Releases our own holds. True if a processor may be holding money too. */
export async function releaseTenders({ database }: Context, ref: Ref): Promise<boolean> {
  return database.transaction(async (tx) => {
    const payment = await lockPayment(tx, ref);
    for (const tender of payment.tenders.toSorted((a, b) =>
      `${a.sourceId}`.localeCompare(`${b.sourceId}`),
    )) {
      await settleSource(tx, tender);
    }
    const held = payment.tenders.filter(
      ({ accountId, state }) => accountId && state === 'authorized',
    );
    await lockAccounts(tx, ref.merchantId, held);
    for (const tender of held) await endHold(tx, tender, 'released');
    await savePayment(tx, payment, {
      ...payment,
      tenders: payment.tenders.map(closed),
      stopping: true,
    });
    await listUntakenCredit(tx, payment);
    await withdrawValidation(tx, payment);
    await decideAwaitingParts(tx, orderOf(payment));
    return payment.tenders.some(({ processorId }) => processorId !== null);
  });
}

/** A checkout reports its credit as used once it is authorized, and the merchant deducts it then. */
async function listUntakenCredit(tx: Tx, { state, options, tenders }: Payment): Promise<void> {
  if (!options.checkoutId || state !== 'authorized') return;
  for (const tender of tenders.filter(
    (it) => it.type === 'customerCredit' && it.state === 'authorized',
  )) {
    const { merchantId, id: subjectId, orderId, sourceId } = tender;
    const message = `${uncaptured(tender).describe()} of the credit ${sourceId} was reported as used, and was never captured.`;
    await raise(tx, { merchantId, kind: 'fundsUnused', subjectId, orderId, message });
  }
}

export async function endPayment({ database }: Context, ref: Ref): Promise<PaymentState> {
  return database.transaction(async (tx) => {
    const payment = await lockPayment(tx, ref);
    return (await savePayment(tx, payment, ended(payment))).state;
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
): Promise<PaymentState> {
  return database.transaction(async (tx) => {
    const payment = await lockPayment(tx, ref);
    if (payment.state !== 'captured') return payment.state;
    const [event] = await listEvents(
      tx,
      { merchantId: ref.merchantId, subjectId: ref.id, type: 'payment.captured' },
      { limit: 1 },
    );
    const undone = { ...inState(payment, 'failed'), failure: failure(code, event?.refusal) };
    await savePayment(tx, payment, undone);
    const kept = payment.captures.filter(({ state }) => state === 'succeeded');
    await undoCaptured(
      tx,
      undone,
      kept.flatMap(({ parts }) => parts),
    );
    return undone.state;
  });
}
