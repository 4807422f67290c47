import { Money } from '../../core/money/money.ts';
import { checkCapturable, hasNothingToCapture, withCapture } from '../../core/payments/capture.ts';
import { capturedAlready } from '../../core/payments/outside.ts';
import { stopped } from '../../core/payments/payment.ts';
import type { Ref } from '../../core/ref.ts';
import { conflict } from '../../core/refusal.ts';
import { wake } from '../../core/workflows/messages.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { getOrder, orderOf } from '../../db/orders/orders.ts';
import { lockPayment } from '../../db/payments/payments.ts';
import { getCurrency } from '../../db/settings/currencies.ts';
import { savePayment } from './save-payment.ts';

/** Returns the capture's id. */
export async function requestCapture(
  tx: Tx,
  ref: Ref,
  { amount: text, currency: code, final }: { amount?: string; currency?: string; final: boolean },
): Promise<string> {
  const payment = await lockPayment(tx, ref);
  const currency = code
    ? await getCurrency(tx, ref.merchantId, code, 'currency')
    : payment.amount.currency;
  const asked = text === undefined ? null : Money.parsePositive(text, currency, 'amount');
  const { state, hold } = await getOrder(tx, orderOf(payment));
  if (state === 'canceled') throw conflict('order_not_payable', 'The order is canceled.');
  const done = capturedAlready(payment, asked);
  if (done) return done.id;
  checkCapturable(payment);
  if (hold) throw conflict('order_on_hold', `The order is on ${hold.code} hold. Release it first.`);
  const id = newId('cap');
  const onlyReleases = final && asked === null && hasNothingToCapture(payment);
  await savePayment(
    tx,
    payment,
    onlyReleases ? stopped(payment, null) : withCapture(payment, { id, amount: asked, final }),
  );
  await tx.enqueue(wake('payment', ref, 'capture requested'));
  return id;
}
