import type { MerchantEvent } from '../../core/callbacks/event.ts';
import {
  type FailureCode,
  failure,
  inState,
  type Payment,
  type PaymentState,
} from '../../core/payments/payment.ts';
import type { Ref } from '../../core/ref.ts';
import type { DeliveryInput } from '../../core/workflows/contracts.ts';
import { run } from '../../core/workflows/messages.ts';
import { getPlan } from '../../db/billing/plans.ts';
import { listEvents } from '../../db/callbacks/events.ts';
import type { Db } from '../../db/client/connection.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockPayment } from '../../db/payments/payments.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';
import { restOfDelivery } from '../callbacks/address-event.ts';
import { undoCaptured } from '../refunds/undo-captured.ts';
import { savePayment } from './save-payment.ts';

/** Fails a captured payment whose result was refused or never delivered, and refunds what it took. */
export async function undoPayment(tx: Tx, ref: Ref, code: FailureCode): Promise<PaymentState> {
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
  await reopenCharge(tx, undone);
  return undone.state;
}

/** The delivery that a captured payment depends on, unless its endpoint has since been removed. */
export async function requiredDelivery(db: Db, ref: Ref): Promise<DeliveryInput | null> {
  const event = await capturedEvent(db, ref);
  const delivery = event && (await restOfDelivery(db, { ...event, round: 1 }));
  return delivery?.scheduleMs.length ? delivery : null;
}

async function capturedEvent(db: Db, { merchantId, id }: Ref): Promise<MerchantEvent | undefined> {
  const filter = { merchantId, subjectId: id, type: 'payment.captured' };
  return (await listEvents(db, filter, { limit: 1 }))[0];
}

/**
 * A plan moves on as soon as a charge is captured, and may have ended by now. It does its own
 * recount, since its lock is its first order's and we may hold a renewal's.
 */
async function reopenCharge(tx: Tx, payment: Payment): Promise<void> {
  const { merchantId, id: subjectId, orderId, amount, options } = payment;
  if (!options.planId) return;
  const plan = await getPlan(tx, { merchantId, id: options.planId });
  await tx.enqueue(run('plan', plan, 'undone'));
  const message = `${subjectId} was undone, so its ${amount.describe()} is unpaid. ${plan.id} charges it again, unless it is canceled or has failed.`;
  await openAttentionItem(tx, { merchantId, kind: 'billingFailed', subjectId, orderId, message });
}
