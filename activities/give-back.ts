/** How a payment ends: what was not captured is released, whatever the reason. */

import type { MerchantEvent } from '../core/endpoint.ts';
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
import { openAttentionItem } from '../db/attention.ts';
import type { Db } from '../db/connection.ts';
import type { Tx } from '../db/database.ts';
import { deliveryOf, listEvents } from '../db/events.ts';
import { endHold } from '../db/ledger.ts';
import { lockFunds } from '../db/locks.ts';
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
    await lockFunds(tx, payment);
    for (const tender of payment.tenders) await settleSource(tx, tender);
    const held = payment.tenders.filter(
      ({ accountId, state }) => accountId && state === 'authorized',
    );
    for (const tender of held) await endHold(tx, tender, 'released');
    await savePayment(tx, payment, {
      ...payment,
      tenders: payment.tenders.map(closed),
      stopping: true,
    });
    await flagUntakenCredit(tx, payment);
    await withdrawValidation(tx, payment);
    await decideAwaitingParts(tx, orderOf(payment));
    return payment.tenders.some(({ processorId }) => processorId !== null);
  });
}

/** A checkout reports its credit as used once it is authorized, and the merchant deducts it then. */
async function flagUntakenCredit(tx: Tx, { state, options, tenders }: Payment): Promise<void> {
  if (!options.checkoutId || state !== 'authorized') return;
  for (const tender of tenders.filter(
    (it) => it.type === 'customerCredit' && it.state === 'authorized',
  )) {
    const { merchantId, id: subjectId, orderId, sourceId } = tender;
    const message = `${uncaptured(tender).describe()} of the credit ${sourceId} was reported as used, and was never captured.`;
    await openAttentionItem(tx, { merchantId, kind: 'fundsUnused', subjectId, orderId, message });
  }
}

export async function endPayment({ database }: Context, ref: Ref): Promise<PaymentState> {
  return database.transaction(async (tx) => {
    const payment = await lockPayment(tx, ref);
    return (await savePayment(tx, payment, ended(payment))).state;
  });
}

async function capturedEvent(db: Db, { merchantId, id }: Ref): Promise<MerchantEvent | undefined> {
  const filter = { merchantId, subjectId: id, type: 'payment.captured' };
  return (await listEvents(db, filter, { limit: 1 }))[0];
}

/** The delivery that a captured payment depends on, unless its endpoint has since been removed. */
export async function requiredDelivery(
  { database }: Context,
  ref: Ref,
): Promise<DeliveryInput | null> {
  const event = await capturedEvent(database, ref);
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
    const event = await capturedEvent(tx, ref);
    const undone = { ...inState(payment, 'failed'), failure: failure(code, event?.refusal) };
    await savePayment(tx, payment, undone);
    const kept = payment.captures.filter(({ state }) => state === 'succeeded');
    await undoCaptured(
      tx,
      undone,
      kept.flatMap(({ parts }) => parts),
    );
    await flagUndoneCharge(tx, undone);
    return undone.state;
  });
}

/** A plan moves on as soon as a charge is captured, and may have ended by now. */
async function flagUndoneCharge(tx: Tx, payment: Payment): Promise<void> {
  const { merchantId, id: subjectId, orderId, amount, options } = payment;
  if (!options.planId) return;
  const message = `${subjectId} was undone, and ${options.planId} may have counted its ${amount.describe()} as paid.`;
  await openAttentionItem(tx, { merchantId, kind: 'billingFailed', subjectId, orderId, message });
}
