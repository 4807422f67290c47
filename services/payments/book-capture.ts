import { captureEntries } from '../../core/ledger/posting.ts';
import {
  type CaptureShare,
  pendingShares,
  withAutomaticCapture,
  withCaptureRefused,
  withCaptureRejected,
  withChangedCapture,
} from '../../core/payments/capture.ts';
import type { Failure } from '../../core/payments/payment.ts';
import {
  ended,
  faultOr,
  isOutside,
  type Payment,
  tenderOf,
  withTenders,
} from '../../core/payments/payment.ts';
import {
  isHeldOnAccount,
  type Tender,
  uncaptured,
  withCaptured,
} from '../../core/payments/tender.ts';
import type { ProcessorFault } from '../../core/processors/fault.ts';
import { isFault } from '../../core/processors/fault.ts';
import type { Ref } from '../../core/ref.ts';
import type { Tx } from '../../db/client/database.ts';
import { endHold, hold, post } from '../../db/ledger/postings.ts';
import { lockFunds } from '../../db/locks.ts';
import { getOrder, orderOf, setHold } from '../../db/orders/orders.ts';
import { lockPayment } from '../../db/payments/payments.ts';
import { operationsOfTender } from '../../db/processors/operations.ts';
import { trackTaking } from '../accounts/track-dated-value.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';
import { reviewBalance } from '../orders/review-balance.ts';
import type { Turn } from '../processors/call-processor.ts';
import { decideAwaitingParts } from '../refunds/decide-awaiting-parts.ts';
import { undoCaptured } from '../refunds/undo-captured.ts';
import { endClaim, settleSource } from '../sources/settle-source.ts';
import { bookOutsideCaptures } from './book-outside-captures.ts';
import { savePayment } from './save-payment.ts';

/** `settleCapture` as a step of its own, which takes the locks. True if that ended the payment. */
export async function bookCapture(tx: Tx, ref: Ref, captureId: string): Promise<boolean> {
  const stored = await bookOutsideCaptures(tx, await lockPayment(tx, ref));
  await lockFunds(tx, stored);
  return settleCapture(tx, stored, withAutomaticCapture(stored), captureId);
}

/**
 * Books a capture whose cards have answered. Our own tenders are taken last, because they cannot
 * fail. If a card refused, the cards before it are booked and their refund is reserved in this same
 * transaction, so no other refund can get in between.
 * The payment's funds must be locked. Returns true if that ended the payment.
 */
export async function settleCapture(
  tx: Tx,
  stored: Payment,
  payment: Payment,
  captureId: string,
  operationsOf: Turn['operationsOf'] = (tender) => operationsOfTender(tx, tender),
): Promise<boolean> {
  const shares = pendingShares(payment, captureId);
  if (shares.length === 0) {
    await savePayment(tx, stored, payment);
    return false;
  }
  const { approvedCards, fault } = await answersTo(tx, shares, captureId, operationsOf);
  const succeeded = shares.every(
    (share) => !share.tender.processorId || approvedCards.includes(share),
  );
  const taken = succeeded ? shares : approvedCards;
  const tenders = await take(tx, stored, captureId, taken);
  const booked = withTenders(payment, tenders);
  const next = succeeded
    ? withChangedCapture(booked, captureId, { state: 'succeeded' })
    : await withFailure(
        tx,
        booked,
        captureId,
        taken.length === 0 ? fault : undefined,
        faultOr('capture_failed', fault),
      );
  const complete =
    succeeded &&
    payment.capture === 'automatic' &&
    next.tenders.every((it) => uncaptured(it).isZero());
  for (const tender of complete ? next.tenders : tenders) {
    await (complete ? settleSource(tx, tender) : endClaim(tx, tender, 'consumed'));
  }
  await savePayment(tx, stored, complete ? ended(next) : next);
  if (succeeded) await decideAwaitingParts(tx, orderOf(payment));
  else {
    const captured = taken.map(({ tender, amount }) => ({ tenderId: tender.id, amount }));
    await undoCaptured(tx, next, captured);
    if (payment.options.captureAt) {
      const { merchantId, id: subjectId, orderId } = payment;
      const message = `The deferred capture of ${subjectId} was refused.`;
      await openAttentionItem(tx, {
        merchantId,
        kind: 'billingFailed',
        subjectId,
        orderId,
        message,
      });
    }
  }
  // The price fell after this capture was accepted, or more was captured at the processor, so some of it may be owed at once.
  if (payment.ceiling || payment.captures.some(isOutside))
    await reviewBalance(tx, orderOf(payment));
  tx.notify(payment.id);
  return complete;
}

/** The shop's own fault leaves a manual payment authorized, as long as there is something to capture it for. */
async function withFailure(
  tx: Tx,
  payment: Payment,
  captureId: string,
  fault: ProcessorFault | undefined,
  reason: Failure,
): Promise<Payment> {
  const staysGood =
    fault &&
    payment.capture === 'manual' &&
    !payment.failure &&
    (await getOrder(tx, orderOf(payment))).state !== 'canceled';
  return staysGood
    ? withCaptureRejected(payment, captureId, reason, tx.now)
    : withCaptureRefused(payment, reason, tx.now);
}

async function answersTo(
  tx: Tx,
  shares: readonly CaptureShare[],
  captureId: string,
  operationsOf: Turn['operationsOf'],
): Promise<{ approvedCards: CaptureShare[]; fault: ProcessorFault | undefined }> {
  const approved: CaptureShare[] = [];
  let fault: ProcessorFault | undefined;
  for (const share of shares.filter(({ tender }) => tender.processorId)) {
    const own = (await operationsOf(share.tender)).filter(
      ({ details }) => details.serves === captureId,
    );
    if (own.some(({ type, state }) => type === 'capture' && state === 'approved'))
      approved.push(share);
    else fault ??= own.map(({ code }) => code).find(isFault);
    const held = own.find((operation) => operation.type === 'authorize' && operation.hold);
    if (held?.hold)
      await setHold(tx, orderOf(share.tender), {
        code: held.hold,
        responseCode: held.code ?? 'SU',
      });
  }
  return { approvedCards: approved, fault };
}

async function take(
  tx: Tx,
  stored: Payment,
  captureId: string,
  shares: readonly CaptureShare[],
): Promise<Tender[]> {
  if (shares.length === 0) return [];
  const tenders = shares.map(({ tender, amount }) => withCaptured(tender, amount));
  for (const tender of tenders.filter(({ accountId }) => accountId)) {
    if (isHeldOnAccount(tenderOf(stored, tender.id))) await endHold(tx, tender, 'posted');
    if (uncaptured(tender).isPositive()) await hold(tx, tender, uncaptured(tender));
  }
  for (const { tender, amount } of shares.filter((share) => share.tender.accountId)) {
    const wasHeld = isHeldOnAccount(tenderOf(stored, tender.id));
    await trackTaking(tx, tender, amount, wasHeld ? undefined : uncaptured(tender));
  }
  const entries = shares.flatMap(({ tender, amount }) => captureEntries(tender, amount));
  await post(tx, stored.merchantId, `capture:${captureId}`, entries);
  return tenders;
}
