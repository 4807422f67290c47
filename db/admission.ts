/** How a payment begins, whoever asks for it: it claims what is due. No money moves here. */
import { type Account, available } from '../core/account.ts';
import { isPoints } from '../core/currency.ts';
import type { Endpoint } from '../core/endpoint.ts';
import { Money } from '../core/money.ts';
import type { Order } from '../core/order.ts';
import { ended, failure, type Payment, stopped } from '../core/payment.ts';
import { type Offer, planTenders } from '../core/payment-plan.ts';
import { type PaymentInput, refOf, start, type ValidationInput } from '../core/processes.ts';
import { conflict, invalid, required } from '../core/refusal.ts';
import { checkFree, SOURCE_TYPES, type Source } from '../core/source.ts';
import { closed, needsProcessor, type Tender, type TenderType } from '../core/tender.ts';
import { SECOND_MS } from '../core/time.ts';
import type { Tx } from './database.ts';
import { dueOf } from './due.ts';
import { listEndpoints } from './endpoints.ts';
import { newId } from './ids.ts';
import { getSettings } from './merchants.ts';
import { insertPayment, nextTransactionNumber } from './payments.ts';
import { lockSource, saveSource } from './sources.ts';
import { tendersOfOrder } from './tenders.ts';
import { insertValidation } from './validations.ts';

export type Offered = {
  requested: Money | null;
  payType?: string | undefined /** Its place in the request. */;
  at: string;
} & (
  | { account: Account }
  | { sourceId: string }
  /** `balance` is what an outside gift card was found to hold. */
  | {
      type: TenderType;
      sealedToken: string | null;
      processorId: string | null;
      balance?: Money | undefined;
    }
);

export type Application = Pick<Payment, 'capture' | 'partial' | 'metadata' | 'options'> & {
  offers: Offered[];
};

type Means = Offer &
  Pick<Tender, 'type' | 'accountId' | 'sourceId' | 'sealedToken' | 'processorId'>;

/** The order's lock must be held. Returns the payment's id. */
export async function admitPayment(
  tx: Tx,
  order: Order,
  application: Application,
): Promise<string> {
  const { merchantId, currency, state } = order;
  if (state === 'closed' || state === 'canceled')
    throw conflict('order_not_payable', `The order is ${state}.`, { field: 'orderId' });
  const { offers, ...terms } = application;
  const sources = await lockSources(tx, merchantId, offers);
  const means = offers.map((offer) => meansOf(order, offer, sources, tx.now));
  const ids = means.map(({ accountId, sourceId }) => accountId ?? sourceId);
  const repeated = ids.findIndex((id, index) => id !== null && ids.indexOf(id) < index);
  if (repeated >= 0)
    throw invalid('duplicate_tender', 'The same tender is named twice.', offers[repeated]?.at);

  const due = await dueOf(tx, order, await tendersOfOrder(tx, order));
  const plan = planTenders(due, means, terms.partial);
  const id = newId('pay');
  const tenders = means.map(
    ({ available: _, ...tender }, index): Tender => ({
      ...tender,
      merchantId,
      orderId: order.id,
      id: newId('tnd'),
      paymentId: id,
      state: 'pending',
      amount: required(plan.amounts[index], 'planned amount'),
      captured: Money.zero(currency),
      payType: offers[index]?.payType ?? tender.type,
      reference: null,
      responseCode: null,
      imported: null,
    }),
  );
  const payment: Payment = {
    ...terms,
    merchantId,
    orderId: order.id,
    id,
    number: await nextTransactionNumber(tx),
    state: 'processing',
    amount: terms.partial ? plan.total : due,
    tenders,
    captures: [],
    stopping: false,
    failure: null,
    validationId: null,
    resultRequired: false,
    reversal: 'usual',
    actionUrl: null,
    expiresAt: null,
    createdAt: tx.now,
  };
  if (plan.fallsShort) {
    // Nothing is held and nobody needs asking, so there is nothing for a workflow to do.
    await insertPayment(
      tx,
      ended(stopped({ ...payment, tenders: tenders.map(closed) }, failure('insufficient_funds'))),
    );
    return id;
  }
  for (const source of sources.filter(({ reusable }) => !reusable))
    await saveSource(tx, { ...source, paymentId: id });
  await launch(tx, payment);
  return id;
}

async function lockSources(
  tx: Tx,
  merchantId: string,
  offers: readonly Offered[],
): Promise<Source[]> {
  const named = offers
    .flatMap((offer) => ('sourceId' in offer ? offer : []))
    .toSorted((a, b) => (a.sourceId < b.sourceId ? -1 : 1));
  const sources: Source[] = [];
  for (const { sourceId, at } of named)
    sources.push(await lockSource(tx, { merchantId, id: sourceId }, at));
  return sources;
}

function meansOf(order: Order, offer: Offered, sources: readonly Source[], now: Date): Means {
  const { requested, at } = offer;
  const none = {
    requested,
    available: null,
    accountId: null,
    sourceId: null,
    sealedToken: null,
    processorId: null,
  };
  const check = (funds: Money | null, owner: string | null): void => {
    if (funds ? !funds.isIn(order.currency) : isPoints(order.currency)) {
      throw invalid(
        'currency_mismatch',
        `This tender cannot pay an order in ${order.currency.code}.`,
        at,
      );
    }
    if (owner && order.customerId && owner !== order.customerId) {
      throw invalid(
        'account_of_another_customer',
        "This tender is not the order's customer's.",
        at,
      );
    }
  };
  if ('account' in offer) {
    const { account } = offer;
    // A gift card belongs to whoever has its code.
    check(account.balance, account.type === 'giftCard' ? null : account.customerId);
    return {
      ...none,
      type: account.type,
      accountId: account.id,
      available: available(account, now),
    };
  }
  if ('type' in offer) {
    const { type, sealedToken, processorId, balance = null } = offer;
    check(balance, null);
    return { ...none, type, sealedToken, processorId, available: balance };
  }
  const source = required(
    sources.find(({ id }) => id === offer.sourceId),
    'source',
  );
  const { id: sourceId, sealedToken, processorId } = source;
  const most = source.reusable || source.amount.isZero() ? null : source.amount;
  checkFree(source, at);
  check(most, source.customerId);
  return {
    ...none,
    type: SOURCE_TYPES[source.type].tender,
    sourceId,
    sealedToken,
    processorId,
    available: most,
  };
}

/** Stores the question for the merchant, if there is an endpoint to put it to. */
export async function openValidation(
  tx: Tx,
  subject: { merchantId: string; id: string; direction: 'in' | 'out' },
  endpoint: Endpoint | undefined,
): Promise<ValidationInput | null> {
  if (!endpoint) return null;
  const { merchantId, id: subjectId, direction } = subject;
  const { postponed, deadlineSeconds } = endpoint;
  const id = newId('val');
  await insertValidation(tx, { merchantId, id, subjectId, direction, postponed });
  return { merchantId, id, waitMs: postponed ? deadlineSeconds * SECOND_MS : null };
}

/** The merchant's settings as they are now hold for the whole life of the payment. */
async function launch(tx: Tx, payment: Payment): Promise<void> {
  const { merchantId, options } = payment;
  const endpoints = await listEndpoints(tx, merchantId);
  const asked = endpoints.find(({ purpose }) => purpose === 'validation');
  const afterAuthorization = asked?.afterAuthorization ?? false;
  const validation = await openValidation(tx, { ...refOf(payment), direction: 'in' }, asked);
  const settings = payment.capture === 'manual' ? await getSettings(tx, merchantId) : undefined;
  const input: PaymentInput = {
    ...refOf(payment),
    needsProcessor: payment.tenders.some(needsProcessor),
    validation: validation && { ...validation, afterAuthorization },
    resultRequired: endpoints.some(({ purpose, required }) => purpose === 'result' && required),
    authorizationLifetimeMs: (settings?.authorizationLifetimeSeconds ?? 0) * SECOND_MS,
    captureAtMs: options.captureAt ? Date.parse(options.captureAt) : null,
  };
  const state = validation && !afterAuthorization ? 'validating' : 'processing';
  await insertPayment(tx, {
    ...payment,
    state,
    validationId: validation?.id ?? null,
    resultRequired: input.resultRequired,
  });
  await tx.tell(start('payment', input));
}
