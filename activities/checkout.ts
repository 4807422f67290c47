import { callEndpoint } from '../connectors/dialects/converse.ts';
import { dialectOf } from '../connectors/dialects/index.ts';
import { ORDER_CREATED, orderCreated } from '../core/checkout/order-created.ts';
import {
  awaitsMerchant,
  type Checkout,
  type Credit,
  isInFlight,
  isPaid,
  withCredit,
} from '../core/checkout/session.ts';
import { isUnplaced } from '../core/order.ts';
import { claimsOf, type Payment } from '../core/payment.ts';
import { type Ref, wake } from '../core/processes.ts';
import { required } from '../core/refusal.ts';
import { logCall } from '../db/calls.ts';
import { latestPayment, lockCheckout, saveCheckout } from '../db/checkouts.ts';
import { attachCredit, removeCredit } from '../db/credits.ts';
import type { Tx } from '../db/database.ts';
import { loadClaims } from '../db/due.ts';
import { findEndpoint, targetOf } from '../db/endpoints.ts';
import { publishEvent } from '../db/events.ts';
import { getOrder, orderOf, updateOrder } from '../db/orders.ts';
import { tendersOfOrder } from '../db/tenders.ts';
import type { Context } from './context.ts';

export type CheckoutProgress = 'waiting' | 'credit' | 'ended';

export async function advanceCheckout({ database }: Context, ref: Ref): Promise<CheckoutProgress> {
  return database.transaction(async (tx) => {
    const checkout = await lockCheckout(tx, ref);
    if (checkout.state !== 'open') return 'ended';
    if (checkout.credits.some(awaitsMerchant)) return 'credit';
    const payment = await latestPayment(tx, checkout);
    if (payment && isPaid(payment)) await complete(tx, checkout, payment);
    else if (checkout.closing && !isInFlight(payment)) await expire(tx, checkout);
    else return 'waiting';
    return 'ended';
  });
}

export async function closeCheckout(
  { database }: Context,
  ref: Ref,
  cause: 'expired' | 'canceled',
): Promise<void> {
  await database.transaction(async (tx) => {
    await saveCheckout(tx, { ...(await lockCheckout(tx, ref)), closing: true });
    // A cancellation arrives beside the workflow's own wait, which has to hear of it.
    if (cause === 'canceled') await tx.enqueue(wake('checkout', ref, cause));
  });
}

async function withoutUnused(tx: Tx, checkout: Checkout, payment?: Payment): Promise<Credit[]> {
  const credits: Credit[] = [];
  for (const credit of checkout.credits) {
    const used = payment?.tenders.some(
      ({ sourceId, amount }) => sourceId === credit.sourceId && amount.isPositive(),
    );
    credits.push(
      credit.state === 'attached' && !used ? await removeCredit(tx, checkout, credit) : credit,
    );
  }
  return credits;
}

async function complete(tx: Tx, checkout: Checkout, payment: Payment): Promise<void> {
  const { merchantId, orderId, id: subjectId } = checkout;
  const before = await getOrder(tx, orderOf(checkout));
  const claims = await loadClaims(tx, before, await tendersOfOrder(tx, before));
  // A guest's order becomes the payer's, unless someone else has paid a part of it.
  const paidAlone = claims.length === claimsOf(payment).length;
  const order = {
    ...before,
    customerId: before.customerId ?? (paidAlone ? checkout.payerId : null),
    ...(isUnplaced(before) && { state: 'submitted' as const, submittedAt: tx.now }),
  };
  await updateOrder(tx, order);
  await saveCheckout(tx, {
    ...checkout,
    state: 'completed',
    credits: await withoutUnused(tx, checkout, payment),
  });
  const purpose = (await findEndpoint(tx, merchantId, 'checkout')) ? 'checkout' : 'result';
  await publishEvent(tx, {
    merchantId,
    purpose,
    type: ORDER_CREATED,
    orderId,
    subjectId,
    data: () => orderCreated(checkout, order, payment),
  });
}

async function expire(tx: Tx, checkout: Checkout): Promise<void> {
  await saveCheckout(tx, {
    ...checkout,
    state: 'expired',
    accounts: [],
    credits: await withoutUnused(tx, checkout),
  });
  const order = await getOrder(tx, orderOf(checkout));
  const claims = await loadClaims(tx, order, await tendersOfOrder(tx, order));
  if (checkout.ownsOrder && order.state === 'draft' && claims.length === 0)
    await updateOrder(tx, { ...order, state: 'canceled' });
}

/**
 * The call has no idempotency key, so it is made at most once. Whenever the merchant may have set
 * credit aside that we do not use, it is told of a removal.
 */
export async function askForCredit(
  { database, http, vault, clock }: Context,
  ref: Ref,
): Promise<void> {
  const asking = await database.transaction(async (tx) => {
    const checkout = await lockCheckout(tx, ref);
    const credit = checkout.credits.find(awaitsMerchant);
    if (!credit) return undefined;
    const endpoint = await findEndpoint(tx, ref.merchantId, 'storeCredit');
    const isFirstTry = credit.state === 'requested' && endpoint;
    const next = isFirstTry
      ? { ...credit, state: 'asking' as const }
      : await removeCredit(tx, checkout, credit);
    await saveCheckout(tx, withCredit(checkout, next));
    return isFirstTry ? { checkout, credit, endpoint } : undefined;
  });
  if (!asking) return;
  const { credit, endpoint } = asking;
  const target = await targetOf(database, vault, endpoint, clock());
  const ask = required(dialectOf(endpoint).askForCredit, 'way to ask for credit');
  const { answer, exchange } = await callEndpoint(
    http,
    endpoint,
    ask(target, asking.checkout, credit),
  );
  await database.transaction(async (tx) => {
    const checkout = await lockCheckout(tx, ref);
    await logCall(tx, {
      merchantId: ref.merchantId,
      subjectId: ref.id,
      at: target.now,
      ...exchange,
    });
    // A retry of this very step has given the answer up for lost.
    if (
      !checkout.credits.some(
        ({ upstreamId, state }) => upstreamId === credit.upstreamId && state === 'asking',
      )
    )
      return;
    const next =
      answer === 'refused'
        ? { ...credit, state: 'offered' as const, amount: null }
        : await (answer
            ? attachCredit(tx, checkout, credit, answer)
            : removeCredit(tx, checkout, credit));
    await saveCheckout(tx, withCredit(checkout, next));
  });
}
