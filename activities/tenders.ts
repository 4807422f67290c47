/** What holding and capturing do to a payment's tenders and to the books, within a step's transaction. */
import { available } from '../core/account.ts';
import { type CaptureShare, pendingShares, withCaptureEnded } from '../core/capture.ts';
import { dueInEach } from '../core/due.ts';
import { Money } from '../core/money.ts';
import {
  amountsOf,
  ended,
  failure,
  inState,
  type Payment,
  stopped,
  withTenders,
} from '../core/payment.ts';
import { captureEntries } from '../core/posting.ts';
import { required } from '../core/refusal.ts';
import { needsProcessor, type Tender, uncaptured, withCaptured } from '../core/tender.ts';
import { planTenders } from '../core/tender-plan.ts';
import { openAttentionItem } from '../db/attention.ts';
import type { Tx } from '../db/database.ts';
import { endHold, hold, post } from '../db/ledger.ts';
import { lockFunds } from '../db/locks.ts';
import { operationsOfTender } from '../db/operations.ts';
import { orderOf, setHold } from '../db/orders.ts';
import { savePayment } from '../db/payments.ts';
import { decideAwaitingParts, undoCaptured } from '../db/refund-path.ts';
import { endClaim, getSource, settleSource } from '../db/sources.ts';

/**
 * Plans again, under the accounts' locks, since balances may have changed since the request came,
 * and holds our own tenders. The caller saves the result.
 */
export async function planAndHold(tx: Tx, payment: Payment): Promise<Payment> {
  if (payment.stopping || payment.tenders.some(({ state }) => state !== 'pending')) return payment;
  const { merchantId } = payment;
  const accounts = await lockFunds(tx, payment);
  const offers = [];
  for (const { requested, accountId, sourceId, type, amount } of payment.tenders) {
    const account = accounts.find(({ id }) => id === accountId);
    const source =
      sourceId === null ? undefined : await getSource(tx, { merchantId, id: sourceId });
    // An outside gift card's balance was asked for when the request came.
    const outside =
      type === 'giftCard'
        ? amount
        : source && !source.reusable && source.amount.isPositive()
          ? source.amount
          : null;
    offers.push({
      currency: amount.currency,
      requested,
      available: account ? available(account, tx.now) : outside,
    });
  }
  // The split between points and money is the one that was agreed to, and does not move.
  const claims = amountsOf(payment);
  const currencies = claims.map(({ currency }) => currency);
  const plan = planTenders(dueInEach(claims), currencies, offers, payment.partial);
  if (plan.fallsShort) return stopped(payment, failure('insufficient_funds'));
  const tenders: Tender[] = [];
  for (const [index, planned] of payment.tenders.entries()) {
    const amount = required(plan.amounts[index], 'planned amount');
    const state = amount.isZero() ? 'unused' : needsProcessor(planned) ? 'pending' : 'authorized';
    if (state === 'authorized' && planned.accountId) await hold(tx, planned, amount);
    tenders.push({ ...planned, amount, state });
  }
  const amount = Money.sumIn(plan.amounts, payment.amount.currency);
  return { ...inState(payment, 'processing'), amount, tenders };
}

/**
 * Books a capture whose cards have answered. Our own tenders are taken last, because they cannot
 * fail. If a card refused, the cards before it are booked and their refund is reserved in this same
 * transaction, so no other refund can get in between. Returns true if that ended the payment.
 */
export async function settleCapture(
  tx: Tx,
  stored: Payment,
  payment: Payment,
  captureId: string,
): Promise<boolean> {
  const shares = pendingShares(payment, captureId);
  if (shares.length === 0) {
    await savePayment(tx, stored, payment);
    return false;
  }
  const approvedCards = await approvedAmong(tx, shares, captureId);
  const succeeded = shares.every(
    (share) => !share.tender.processorId || approvedCards.includes(share),
  );
  const taken = succeeded ? shares : approvedCards;
  await lockFunds(tx, payment);
  const tenders = await take(tx, payment.merchantId, captureId, taken);
  const next = withCaptureEnded(withTenders(payment, tenders), captureId, succeeded);
  const complete = succeeded && payment.capture === 'automatic';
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
  tx.notify(payment.id);
  return complete;
}

async function approvedAmong(
  tx: Tx,
  shares: readonly CaptureShare[],
  captureId: string,
): Promise<CaptureShare[]> {
  const approved: CaptureShare[] = [];
  for (const share of shares.filter(({ tender }) => tender.processorId)) {
    const own = (await operationsOfTender(tx, share.tender)).filter(
      ({ details }) => details.serves === captureId,
    );
    if (own.some(({ type, state }) => type === 'capture' && state === 'approved'))
      approved.push(share);
    const held = own.find((operation) => operation.type === 'authorize' && operation.hold);
    if (held?.hold)
      await setHold(tx, orderOf(share.tender), {
        code: held.hold,
        responseCode: held.code ?? 'SU',
      });
  }
  return approved;
}

async function take(
  tx: Tx,
  merchantId: string,
  captureId: string,
  shares: readonly CaptureShare[],
): Promise<Tender[]> {
  if (shares.length === 0) return [];
  const tenders = shares.map(({ tender, amount }) => withCaptured(tender, amount));
  for (const tender of tenders.filter(({ accountId }) => accountId)) {
    await endHold(tx, tender, 'posted');
    if (uncaptured(tender).isPositive()) await hold(tx, tender, uncaptured(tender));
  }
  const entries = shares.flatMap(({ tender, amount }) => captureEntries(tender, amount));
  await post(tx, merchantId, `capture:${captureId}`, entries);
  return tenders;
}
