/** The second half of a payment: each capture request takes all of its tenders, or none. */
import { nextCaptureStep } from '../core/card-steps.ts';
import type { Money } from '../core/money.ts';
import {
  type Capture,
  ended,
  failure,
  inState,
  type Payment,
  stopped,
  tenderOf,
  withTenders,
} from '../core/payment.ts';
import { withCapture, withCaptureEnded } from '../core/payment-plan.ts';
import { captureEntries } from '../core/posting.ts';
import type { Ref } from '../core/processes.ts';
import { type Tender, uncaptured, withCaptured } from '../core/tender.ts';
import { lockAccounts } from '../db/accounts.ts';
import { raise } from '../db/attention.ts';
import type { Tx } from '../db/database.ts';
import { newId } from '../db/ids.ts';
import { endHold, hold, post } from '../db/ledger.ts';
import { operationsOfTender } from '../db/operations.ts';
import { getOrder, orderOf, setHold } from '../db/orders.ts';
import { lockPayment, savePayment } from '../db/payments.ts';
import { decideAwaitingParts, undoCaptured } from '../db/refund-path.ts';
import { endClaim, settleSource } from '../db/sources.ts';
import type { Context } from './context.ts';
import { type Answer, operationFor, workWithProcessor } from './processor-call.ts';

export type NextCapture = { captureId: string; cards: string[] } | 'waiting' | 'finished';

/** Called once every tender is authorized, and again after each capture or signal. */
export async function nextCapture(
  { database }: Context,
  ref: Ref,
  expiresAtMs: number,
): Promise<NextCapture> {
  return database.transaction(async (tx) => {
    const before = await lockPayment(tx, ref);
    const payment = await savePayment(tx, before, readyForCapture(before, new Date(expiresAtMs)));
    const capture = payment.captures.find(({ state }) => state === 'pending');
    if (!capture) return payment.stopping ? 'finished' : 'waiting';
    const cards = sharesOf(payment, capture).filter(({ tender }) => tender.processorId);
    return { captureId: capture.id, cards: cards.map(({ tender }) => tender.id) };
  });
}

function readyForCapture(payment: Payment, expiresAt: Date): Payment {
  if (payment.stopping || payment.state === 'authorized') return payment;
  if (payment.capture === 'manual') return { ...inState(payment, 'authorized'), expiresAt };
  const everything = { id: newId('cap'), amount: null, final: true };
  return withCapture(inState(payment, 'processing'), everything);
}

interface CaptureShare {
  tender: Tender;
  amount: Money;
}

function sharesOf(payment: Payment, capture: Capture | undefined): CaptureShare[] {
  return (capture?.parts ?? []).map(({ tenderId, amount }) => ({
    tender: tenderOf(payment, tenderId),
    amount,
  }));
}

function pendingCapture(payment: Payment, captureId: string): Capture | undefined {
  return payment.captures.find(({ id, state }) => id === captureId && state === 'pending');
}

/** May take several calls: an authorization that no longer serves is replaced first. */
export async function captureCard(
  context: Context,
  ref: Ref,
  captureId: string,
  tenderId: string,
): Promise<Answer> {
  return workWithProcessor(context, {
    lock: (tx) => lockPayment(tx, ref),
    async advance(tx, payment, connect) {
      const share = sharesOf(payment, pendingCapture(payment, captureId)).find(
        ({ tender }) => tender.id === tenderId,
      );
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

/**
 * Books a request once its cards have answered. Our own tenders are taken last, because they cannot
 * fail. If a card refused, the cards before it are booked and their refund is reserved in this same
 * transaction, so no other refund can get in between. Returns true if that ended the payment.
 */
export async function bookCapture(
  { database }: Context,
  ref: Ref,
  captureId: string,
): Promise<boolean> {
  return database.transaction(async (tx) => {
    const payment = await lockPayment(tx, ref);
    const shares = sharesOf(payment, pendingCapture(payment, captureId));
    if (shares.length === 0) return false;
    const approvedCards = await approvedAmong(tx, shares, captureId);
    const succeeded = shares.every(
      (share) => !share.tender.processorId || approvedCards.includes(share),
    );
    const taken = succeeded ? shares : approvedCards;
    const tenders = await take(tx, ref.merchantId, captureId, taken);
    const next = withCaptureEnded(withTenders(payment, tenders), captureId, succeeded);
    // A manual payment ends by way of giving back, even if that turns out to be nothing.
    const complete = succeeded && payment.capture === 'automatic';
    for (const tender of complete ? next.tenders : tenders) {
      await (complete ? settleSource(tx, tender) : endClaim(tx, tender, 'consumed'));
    }
    await savePayment(tx, payment, complete ? ended(next) : next);
    if (succeeded) await decideAwaitingParts(tx, orderOf(payment));
    else {
      const captured = taken.map(({ tender, amount }) => ({ tenderId: tender.id, amount }));
      await undoCaptured(tx, payment, captured);
      if (payment.options.captureAt) {
        const { merchantId, id: subjectId, orderId } = payment;
        const message = `The deferred capture of ${subjectId} was refused.`;
        await raise(tx, { merchantId, kind: 'billingFailed', subjectId, orderId, message });
      }
    }
    tx.touch(payment.id);
    return complete;
  });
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
  await lockAccounts(tx, merchantId, tenders);
  for (const tender of tenders.filter(({ accountId }) => accountId)) {
    await endHold(tx, tender, 'posted');
    if (uncaptured(tender).isPositive()) await hold(tx, tender, uncaptured(tender));
  }
  const entries = shares.flatMap(({ tender, amount }) => captureEntries(tender, amount));
  await post(tx, merchantId, `capture:${captureId}`, entries);
  return tenders;
}
