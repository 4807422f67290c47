/** The second half of a payment: each capture request takes all of its tenders, or none. */

import { pendingShares, withAutomaticCapture, withCapture } from '../core/capture.ts';
import { nextCaptureStep } from '../core/card-steps.ts';
import { failure, inState, stopped } from '../core/payment.ts';
import { automaticCaptureId, type Ref } from '../core/processes.ts';
import { uncaptured } from '../core/tender.ts';
import { newId } from '../db/ids.ts';
import { operationsOfTender } from '../db/operations.ts';
import { getOrder, orderOf } from '../db/orders.ts';
import { lockPayment, savePayment } from '../db/payments.ts';
import type { Context } from './context.ts';
import { operationFor, type ProcessorResponse, workWithProcessor } from './processor-call.ts';
import { planAndHold, settleCapture } from './tenders.ts';

export type NextCapture = { captureId: string; cards: string[] } | 'waiting' | 'finished';

/** For a manual payment whose tenders are all authorized. Returns its deadline, which a restart does not move. */
export async function markAuthorized(
  { database }: Context,
  ref: Ref,
  expiresAtMs: number,
): Promise<number> {
  return database.transaction(async (tx) => {
    const payment = await lockPayment(tx, ref);
    const expiresAt = payment.expiresAt ?? new Date(expiresAtMs);
    if (!payment.stopping && payment.state !== 'authorized')
      await savePayment(tx, payment, { ...inState(payment, 'authorized'), expiresAt });
    return expiresAt.getTime();
  });
}

export async function nextCapture({ database }: Context, ref: Ref): Promise<NextCapture> {
  return database.transaction(async (tx) => {
    const payment = await lockPayment(tx, ref);
    const capture = payment.captures.find(({ state }) => state === 'pending');
    if (!capture) return payment.stopping ? 'finished' : 'waiting';
    const cards = pendingShares(payment, capture.id).filter(({ tender }) => tender.processorId);
    return { captureId: capture.id, cards: cards.map(({ tender }) => tender.id) };
  });
}

/** May take several calls: an authorization that no longer serves is replaced first. */
export async function captureCard(
  context: Context,
  ref: Ref,
  captureId: string,
  tenderId: string,
): Promise<ProcessorResponse> {
  return workWithProcessor(context, {
    lock: (tx) => lockPayment(tx, ref),
    async advance(tx, stored, connect) {
      const payment = await savePayment(tx, stored, withAutomaticCapture(stored));
      const share = pendingShares(payment, captureId).find(({ tender }) => tender.id === tenderId);
      if (!share) return 'declined';
      const { tender, amount } = share;
      const operations = await operationsOfTender(tx, tender);
      const wish = {
        captureId,
        amount,
        uncaptured: uncaptured(tender),
        customerPresent: payment.capture === 'automatic' && !payment.options.subsequent,
        deferred: payment.options.captureAt !== undefined,
        now: tx.now,
      };
      const next = nextCaptureStep(
        operations,
        wish,
        (await connect(tx, tender.processorId)).traits,
      );
      if (typeof next === 'string') return next;
      const { payType, siteId, country } = operations[0]?.details ?? {};
      // A card that was given on the processor's page has a token only since its first authorization.
      const card = {
        ...tender,
        sealedToken: tender.sealedToken ?? operations[0]?.sealedToken ?? null,
      };
      const details = { payType, siteId, country, serves: captureId };
      return operationFor(tx, next, card, { process: 'payment', ownerId: ref.id, details });
    },
  });
}

/**
 * The time that a payment could wait is up: a deferred one is captured, and any other expires.
 * False if a hold on the order puts off the capture.
 */
export async function endWait({ database }: Context, ref: Ref): Promise<boolean> {
  return database.transaction(async (tx) => {
    const payment = await lockPayment(tx, ref);
    const { state, hold: orderHold } = await getOrder(tx, orderOf(payment));
    const due =
      payment.options.captureAt !== undefined && !payment.stopping && state !== 'canceled';
    if (due && orderHold) return false;
    const everything = { id: newId('cap'), amount: null, final: true };
    await savePayment(
      tx,
      payment,
      due ? withCapture(payment, everything) : stopped(payment, failure('authorization_expired')),
    );
    return true;
  });
}

/** Once the cards have answered. True if that ended the payment. */
export async function bookCapture(
  { database }: Context,
  ref: Ref,
  captureId: string,
): Promise<boolean> {
  return database.transaction(async (tx) => {
    const stored = await lockPayment(tx, ref);
    return settleCapture(tx, stored, withAutomaticCapture(stored), captureId);
  });
}

/** With nobody to call between them, the hold and the capture are one step. True if that ended the payment. */
export async function takeOwnTenders({ database }: Context, ref: Ref): Promise<boolean> {
  return database.transaction(async (tx) => {
    const stored = await lockPayment(tx, ref);
    const payment = withAutomaticCapture(await planAndHold(tx, stored));
    return settleCapture(tx, stored, payment, automaticCaptureId(ref));
  });
}
