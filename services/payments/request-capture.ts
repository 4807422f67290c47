import { Money } from '../../core/money/money.ts';
import { checkCapturable, hasNothingToCapture, withCapture } from '../../core/payments/capture.ts';
import { capturedAlready } from '../../core/payments/outside.ts';
import type { Payment } from '../../core/payments/payment.ts';
import { stopped } from '../../core/payments/payment.ts';
import { capturesMadeBefore } from '../../core/recovery/forgotten.ts';
import type { Ref } from '../../core/ref.ts';
import { sumOfParts } from '../../core/refunds/limit.ts';
import { conflict } from '../../core/refusal.ts';
import { wake } from '../../core/workflows/messages.ts';
import type { Tx } from '../../db/client/database.ts';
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
  const whole = text === undefined ? null : Money.parsePositive(text, currency, 'amount');
  const id = tx.newId('cap');
  const made = capturesMadeBefore(payment, id);
  const taken = sumOfParts(
    made.flatMap(({ parts }) => parts),
    currency,
  );
  const asked = whole?.minus(taken).atLeastZero() ?? null;
  if (made[0] && asked?.isZero()) {
    if (final && payment.state === 'authorized' && !payment.stopping)
      await change(tx, payment, stopped(payment, null));
    return made[0].id;
  }
  const { state, hold } = await getOrder(tx, orderOf(payment));
  if (state === 'canceled') throw conflict('order_not_payable', 'The order is canceled.');
  // What a repeat still asks for is the part that the processor has not captured.
  const done = made[0] && asked ? undefined : capturedAlready(payment, asked);
  if (done) return done.id;
  checkCapturable(payment);
  if (hold) throw conflict('order_on_hold', `The order is on ${hold.code} hold. Release it first.`);
  const onlyReleases = final && asked === null && hasNothingToCapture(payment);
  await change(
    tx,
    payment,
    onlyReleases ? stopped(payment, null) : withCapture(payment, { id, amount: asked, final }),
  );
  return id;
}

async function change(tx: Tx, before: Payment, after: Payment): Promise<void> {
  await savePayment(tx, before, after);
  await tx.enqueue(wake('payment', before, 'capture requested'));
}
