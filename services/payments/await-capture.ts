import { pendingShares, withLastCapture } from '../../core/payments/capture.ts';
import type { Payment } from '../../core/payments/payment.ts';
import { failure, inState, isOutside, stopped } from '../../core/payments/payment.ts';
import { latestAuthorization } from '../../core/processors/card-steps.ts';
import { withoutTimes } from '../../core/recovery/lineage.ts';
import type { Ref } from '../../core/ref.ts';
import { HOUR_MS, later } from '../../core/time.ts';
import type { Db } from '../../db/client/connection.ts';
import type { Tx } from '../../db/client/database.ts';
import { digestOf, idInLineage } from '../../db/ids.ts';
import { getOrder, orderOf } from '../../db/orders/orders.ts';
import { getPayment, lockPayment } from '../../db/payments/payments.ts';
import { operationsOfTender } from '../../db/processors/operations.ts';
import { savePayment } from './save-payment.ts';

/** For a manual payment whose tenders are all authorized. Returns its deadline, which a restart does not move. */
export async function markAuthorized(tx: Tx, ref: Ref, expiresAtMs: number): Promise<number> {
  const payment = await lockPayment(tx, ref);
  const expiresAt =
    payment.expiresAt ?? new Date(Math.min(expiresAtMs, ...(await holdEndsOf(tx, payment))));
  if (!payment.stopping && payment.state !== 'authorized')
    await savePayment(tx, payment, { ...inState(payment, 'authorized'), expiresAt });
  return expiresAt.getTime();
}

/** A payment cannot outlast a hold that cannot be made again. A deferred one is captured on its day, or fails then. */
async function holdEndsOf(db: Db, { tenders, options }: Payment): Promise<number[]> {
  const ends: number[] = [];
  for (const tender of options.captureAt ? [] : tenders.filter(({ singleUse }) => singleUse)) {
    const holdEndsAt = latestAuthorization(await operationsOfTender(db, tender))?.details
      .holdEndsAt;
    if (holdEndsAt) ends.push(Date.parse(holdEndsAt));
  }
  return ends;
}

export type NextCapture = { captureId: string; cards: string[] } | 'waiting' | 'finished';

export async function nextCapture(db: Db, ref: Ref): Promise<NextCapture> {
  const payment = await getPayment(db, ref);
  const capture = payment.captures.find((it) => it.state === 'pending' && !isOutside(it));
  if (!capture) return payment.stopping ? 'finished' : 'waiting';
  const cards = pendingShares(payment, capture.id).filter(({ tender }) => tender.processorId);
  return { captureId: capture.id, cards: cards.map(({ tender }) => tender.id) };
}

/**
 * The time that a payment could wait is up: a deferred one is captured, and any other expires.
 * False if the capture is put off: by a hold on the order, or because the processor has just rejected one.
 */
export async function endWait(tx: Tx, ref: Ref): Promise<boolean> {
  const payment = await lockPayment(tx, ref);
  const { state, hold: orderHold } = await getOrder(tx, orderOf(payment));
  const due = payment.options.captureAt !== undefined && !payment.stopping && state !== 'canceled';
  const failedAt = payment.captures.at(-1)?.failure?.at;
  const hasJustFailed = failedAt !== undefined && new Date(failedAt) > later(tx.now, -HOUR_MS);
  if (due && (orderHold || hasJustFailed)) return false;

  await savePayment(
    tx,
    payment,
    due
      ? withLastCapture(payment, deferredCaptureId(payment))
      : stopped(payment, failure('authorization_expired')),
  );
  return true;
}

/** No client's key names this capture, so its payment does. */
function deferredCaptureId({ id, captures }: Payment): string {
  return idInLineage('cap', digestOf([withoutTimes(id), 'deferred']), captures.length);
}
