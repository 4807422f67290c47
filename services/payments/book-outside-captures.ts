import { traitsOf } from '../../connectors/processors/index.ts';
import { captureEntries } from '../../core/ledger/posting.ts';
import { describeAll } from '../../core/money/money.ts';
import { unbookedOutsideCaptures, withOutsideCaptureBooked } from '../../core/payments/outside.ts';
import type { Capture, Payment } from '../../core/payments/payment.ts';
import { hasEnded, tenderOf } from '../../core/payments/payment.ts';
import type { Tender } from '../../core/payments/tender.ts';
import { closed, uncaptured, withCaptured } from '../../core/payments/tender.ts';
import { paymentView } from '../../core/payments/view.ts';
import { latestAuthorization } from '../../core/processors/card-steps.ts';
import type { Ref } from '../../core/ref.ts';
import { required } from '../../core/refusal.ts';
import { wake } from '../../core/workflows/messages.ts';
import type { Tx } from '../../db/client/database.ts';
import { post } from '../../db/ledger/postings.ts';
import { lockFunds } from '../../db/locks.ts';
import { orderOf } from '../../db/orders/orders.ts';
import { getPayment, lockPayment } from '../../db/payments/payments.ts';
import { operationsOfTender } from '../../db/processors/operations.ts';
import { getProcessor } from '../../db/processors/processors.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';
import { publishEvent } from '../callbacks/publish-event.ts';
import { reviewBalance } from '../orders/review-balance.ts';
import { decideAwaitingParts } from '../refunds/decide-awaiting-parts.ts';
import { endClaim } from '../sources/settle-source.ts';
import { withdrawValidation } from '../validations/decide-validation.ts';
import { savePayment } from './save-payment.ts';

/** As a step of its own. The payment's own steps do the same first, wherever it bears on what they decide. */
export async function bookOutsideCapturesOf(tx: Tx, ref: Ref): Promise<void> {
  await bookOutsideCaptures(tx, await lockPayment(tx, ref));
}

/** Posts what was captured at the processor, whatever the payment is doing. Returns the payment as that leaves it. */
export async function bookOutsideCaptures(tx: Tx, before: Payment): Promise<Payment> {
  const captures = unbookedOutsideCaptures(before);
  if (captures.length === 0) return before;
  await lockFunds(tx, before);
  let payment = before;
  for (const capture of captures)
    payment = withOutsideCaptureBooked(payment, capture.id, await book(tx, payment, capture));
  await savePayment(tx, before, payment);
  if (!hasEnded(payment)) await tx.enqueue(wake('payment', payment, 'captured at the processor'));
  if (payment.stopping && !before.stopping) await withdrawValidation(tx, payment);
  await announce(tx, before, payment);
  await decideAwaitingParts(tx, orderOf(payment));
  await reviewBalance(tx, orderOf(payment));
  tx.notify(payment.id);
  // The review may have lowered its ceiling, or canceled it.
  return getPayment(tx, payment);
}

async function book(tx: Tx, payment: Payment, { id, parts }: Capture): Promise<Tender> {
  const { tenderId, amount } = required(parts[0], 'part');
  const stored = tenderOf(payment, tenderId);
  const { merchantId } = stored;
  await post(tx, merchantId, `capture:${id}`, captureEntries(stored, amount));
  await endClaim(tx, stored, 'consumed');
  const { capturesOnce } = traitsOf(
    await getProcessor(tx, { merchantId, id: required(stored.processorId, 'processor') }),
  );
  // The payment may not have heard yet that the card was authorized.
  const reference =
    stored.reference ??
    latestAuthorization(await operationsOfTender(tx, stored))?.reference ??
    null;
  const state = stored.state === 'pending' ? 'authorized' : stored.state;
  const tender = withCaptured({ ...stored, state, reference, responseCode: null }, amount);
  // Whoever took a part of such a hold has let the rest go, and we do not ask for it again behind their back.
  return capturesOnce ? closed(tender) : tender;
}

async function announce(tx: Tx, before: Payment, after: Payment): Promise<void> {
  const { merchantId, id: subjectId, orderId } = after;
  // A payment that is ending, or has changed its state, says so by itself.
  if (after.state === before.state && (hasEnded(after) || !after.stopping))
    await publishEvent(tx, {
      merchantId,
      purpose: 'result',
      type: 'payment.changed',
      orderId,
      subjectId,
      data: () => ({ payment: paymentView(after) }),
      url: after.options.resultUrl,
    });
  const taken = describeAll(
    unbookedOutsideCaptures(before).flatMap(({ parts }) => parts.map(({ amount }) => amount)),
  );
  const flag = (what: string): Promise<void> =>
    openAttentionItem(tx, {
      merchantId,
      kind: 'capturedAtProcessor',
      subjectId: `${subjectId}/${hasEnded(before) ? 'ended' : 'rest'}`,
      orderId,
      message: `${taken} was captured at the processor, ${what}`,
    });
  const isOthers = ({ id }: Tender): boolean =>
    !after.captures.some(({ parts }) => parts.some(({ tenderId }) => tenderId === id));
  if (hasEnded(before) && before.failure?.code !== 'canceled_at_processor')
    await flag(`after ${subjectId} had ended. It is booked as paid.`);
  else if (
    after.capture === 'manual' &&
    !after.stopping &&
    after.tenders.some((it) => isOthers(it) && uncaptured(it).isPositive())
  )
    await flag(`while the other tenders of ${subjectId} were only held.`);
}
