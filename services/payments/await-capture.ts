import { pendingShares, withLastCapture } from '../../core/payments/capture.ts';
import { failure, inState, stopped } from '../../core/payments/payment.ts';
import type { Ref } from '../../core/ref.ts';
import type { Db } from '../../db/client/connection.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { getOrder, orderOf } from '../../db/orders/orders.ts';
import { getPayment, lockPayment } from '../../db/payments/payments.ts';
import { savePayment } from './save-payment.ts';

/** For a manual payment whose tenders are all authorized. Returns its deadline, which a restart does not move. */
export async function markAuthorized(tx: Tx, ref: Ref, expiresAtMs: number): Promise<number> {
  const payment = await lockPayment(tx, ref);
  const expiresAt = payment.expiresAt ?? new Date(expiresAtMs);
  if (!payment.stopping && payment.state !== 'authorized')
    await savePayment(tx, payment, { ...inState(payment, 'authorized'), expiresAt });
  return expiresAt.getTime();
}

export type NextCapture = { captureId: string; cards: string[] } | 'waiting' | 'finished';

export async function nextCapture(db: Db, ref: Ref): Promise<NextCapture> {
  const payment = await getPayment(db, ref);
  const capture = payment.captures.find(({ state }) => state === 'pending');
  if (!capture) return payment.stopping ? 'finished' : 'waiting';
  const cards = pendingShares(payment, capture.id).filter(({ tender }) => tender.processorId);
  return { captureId: capture.id, cards: cards.map(({ tender }) => tender.id) };
}

/**
 * The time that a payment could wait is up: a deferred one is captured, and any other expires.
 * False if a hold on the order puts off the capture.
 */
export async function endWait(tx: Tx, ref: Ref): Promise<boolean> {
  const payment = await lockPayment(tx, ref);
  const { state, hold: orderHold } = await getOrder(tx, orderOf(payment));
  const due = payment.options.captureAt !== undefined && !payment.stopping && state !== 'canceled';
  if (due && orderHold) return false;

  await savePayment(
    tx,
    payment,
    due
      ? withLastCapture(payment, newId('cap'))
      : stopped(payment, failure('authorization_expired')),
  );
  return true;
}
