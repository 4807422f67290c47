/** How a payment begins, whoever asks for it: it claims what is due. No money moves here. */

import { type Account, available } from '../../core/accounts/account.ts';
import { comesToNothing } from '../../core/checkout/free-order.ts';
import type { Currency } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import { balanceOf } from '../../core/orders/balance.ts';
import { currenciesOf } from '../../core/orders/due.ts';
import { moneyCurrencyOf, type Order } from '../../core/orders/order.ts';
import type { PaymentOptions } from '../../core/payments/payment.ts';
import { failure, type Payment, stopped } from '../../core/payments/payment.ts';
import { needsProcessor, type Tender, type TenderType } from '../../core/payments/tender.ts';
import type { TenderPlan } from '../../core/payments/tender-plan.ts';
import { type Offer, planTenders, withMinimums } from '../../core/payments/tender-plan.ts';
import { withoutTimes } from '../../core/recovery/lineage.ts';
import { conflict, invalid, required } from '../../core/refusal.ts';
import { checkFree, SOURCE_TYPES, type Source } from '../../core/sources/source.ts';
import type { Tx } from '../../db/client/database.ts';
import { currentTrace } from '../../db/client/tracing.ts';
import { digestOf, idInLineage } from '../../db/ids.ts';
import { updateOrder } from '../../db/orders/orders.ts';
import { loadStanding } from '../../db/orders/standing.ts';
import { nextTransactionNumber } from '../../db/payments/payments.ts';
import { listProcessors } from '../../db/processors/processors.ts';
import { lockSource, saveSource } from '../../db/sources/sources.ts';
import { payableIn } from '../orders/find-rate.ts';
import { minimumFor } from '../processors/find-minimum.ts';
import { checkGuestMaySpend } from './check-guest-may-spend.ts';
import { startPaymentWorkflow } from './start-payment-workflow.ts';

export type TenderInput = {
  /** Read once the tender's currency is known. Null asks for as much as is due and available. */
  requested: ((currency: Currency) => Money) | null;
  payType?: string | undefined;
  /** Its place in the request. */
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

export type NewPayment = Pick<Payment, 'capture' | 'partial' | 'metadata' | 'options'> & {
  id?: string;
  offers: TenderInput[];
  /** A shopper who has proved who they are, and may spend what is theirs on a guest's order. */
  payerId?: string | null;
};

type ResolvedTender = Offer & { at: string } & Pick<
    Tender,
    'type' | 'accountId' | 'sourceId' | 'sealedToken' | 'processorId'
  >;

/** The order's lock must be held. Returns the payment's id. */
export async function createPayment(tx: Tx, stored: Order, request: NewPayment): Promise<string> {
  const { merchantId, currency, state } = stored;
  // Instalments outlast the order's shipping.
  if (state === 'canceled' || (state === 'closed' && !request.options.subsequent))
    throw conflict('order_not_payable', `The order is ${state}.`, { field: 'orderId' });
  if (comesToNothing(stored)) {
    const message = 'The order comes to nothing, so it takes no payment. A checkout can place it.';
    const details = { due: Money.zero(currency).toString(), currency: currency.code };
    throw conflict('nothing_due', message, { field: 'orderId', details });
  }
  const { offers, payerId, ...terms } = request;
  const sources = await lockSources(tx, merchantId, offers);
  const resolved = offers.map((offer) => {
    const tender = resolveTender(stored, offer, sources, tx.now);
    const payType =
      offer.payType ?? ((needsProcessor(tender) && terms.options.payType) || tender.type);
    return { ...tender, payType };
  });
  // A plan's source was checked when the plan took it.
  if (!terms.options.planId)
    for (const offer of offers) {
      const owner = ownerOf(offer, sources);
      if (owner !== payerId) await checkGuestMaySpend(tx, stored, owner, offer.at);
    }
  const ids = resolved.map(({ accountId, sourceId }) => accountId ?? sourceId);
  const repeated = ids.findIndex((id, index) => id !== null && ids.indexOf(id) < index);
  if (repeated >= 0)
    throw invalid('duplicate_tender', 'The same tender is named twice.', offers[repeated]?.at);

  const standing = await loadStanding(tx, stored);
  const order = await fixRate(tx, stored, standing.limit.tenders, resolved);
  const { due } = balanceOf({ ...standing, order });
  const planFor = (offered: readonly Offer[]): TenderPlan =>
    planTenders(due, currenciesOf(order), offered, terms.partial);
  const planned = withMinimums(
    resolved,
    await minimumsOf(tx, order, resolved, terms.options),
    planFor,
  );
  const plan = planFor(planned);
  const id = request.id ?? tx.newId('pay');
  const tenders = planned.map(
    ({ available: _, at: __, currency, ...tender }, index): Tender => ({
      ...tender,
      merchantId,
      orderId: order.id,
      id: idInLineage('tnd', digestOf([withoutTimes(id)]), index),
      paymentId: id,
      state: 'pending',
      amount: required(plan.amounts[index], 'planned amount'),
      captured: Money.zero(currency),
      reference: null,
      responseCode: null,
      singleUse: false,
      imported: null,
    }),
  );
  const payment: Payment = {
    ...terms,
    merchantId,
    orderId: order.id,
    id,
    number: terms.options.number ?? (await nextTransactionNumber(tx)),
    state: 'processing',
    amount: plan.fallsShort && !terms.partial ? due(currency) : Money.sumIn(plan.amounts, currency),
    tenders,
    captures: [],
    ceiling: null,
    stopping: false,
    failure: null,
    validationId: null,
    resultRequired: false,
    reversal: 'usual',
    actionUrl: null,
    expiresAt: null,
    requestId: currentTrace().requestId ?? null,
    createdAt: tx.now,
  };
  const created = plan.fallsShort ? stopped(payment, failure('insufficient_funds')) : payment;
  if (await startPaymentWorkflow(tx, created))
    for (const source of sources.filter(({ reusable }) => !reusable))
      await saveSource(tx, { ...source, paymentId: id });
  return id;
}

/** Only a card that shares the payment can be left too little. */
async function minimumsOf(
  tx: Tx,
  { merchantId }: Order,
  tenders: readonly (ResolvedTender & Pick<Tender, 'payType'>)[],
  options: PaymentOptions,
): Promise<(Money | undefined)[]> {
  const isOpenEnded = (it: ResolvedTender): boolean =>
    needsProcessor(it) && !it.requested && !it.available;
  if (tenders.length === 1 || !tenders.some(isOpenEnded)) return [];
  const processors = await listProcessors(tx, { merchantId });
  return tenders.map((it) =>
    isOpenEnded(it)
      ? minimumFor(processors, { ...it, amount: Money.zero(it.currency) }, options)
      : undefined,
  );
}

/** Checks that each tender's currency can pay the order, and records the rate for points. */
async function fixRate(
  tx: Tx,
  stored: Order,
  earlier: readonly Tender[],
  resolved: readonly ResolvedTender[],
): Promise<Order> {
  let order = stored;
  for (const { currency, at } of resolved) {
    const next = await payableIn(tx, order, earlier, currency, at);
    if (order !== stored && next.rate?.target.code !== order.rate?.target.code)
      throw invalid('currency_mismatch', 'An order takes one type of points.', at);
    order = next;
  }
  if (order !== stored) await updateOrder(tx, order);
  return order;
}

async function lockSources(
  tx: Tx,
  merchantId: string,
  offers: readonly TenderInput[],
): Promise<Source[]> {
  const named = offers
    .flatMap((offer) => ('sourceId' in offer ? offer : []))
    .toSorted((a, b) => (a.sourceId < b.sourceId ? -1 : 1));
  const sources: Source[] = [];
  for (const { sourceId, at } of named)
    sources.push(await lockSource(tx, { merchantId, id: sourceId }, at));
  return sources;
}

function ownerOf(offer: TenderInput, sources: readonly Source[]): string | null {
  // A gift card belongs to whoever has its code.
  if ('account' in offer)
    return offer.account.type === 'giftCard' ? null : offer.account.customerId;
  return (
    ('sourceId' in offer && sources.find(({ id }) => id === offer.sourceId)?.customerId) || null
  );
}

function resolveTender(
  order: Order,
  offer: TenderInput,
  sources: readonly Source[],
  now: Date,
): ResolvedTender {
  const { at } = offer;
  const owner = ownerOf(offer, sources);
  const terms = (currency: Currency, available: Money | null): Omit<ResolvedTender, 'type'> => {
    if (owner && order.customerId && owner !== order.customerId)
      throw invalid(
        'account_of_another_customer',
        "This tender is not the order's customer's.",
        at,
      );
    const requested = offer.requested?.(currency) ?? null;
    const none = { accountId: null, sourceId: null, sealedToken: null, processorId: null };
    return { ...none, at, currency, requested, available };
  };
  if ('account' in offer) {
    const { account } = offer;
    const own = terms(account.balance.currency, available(account, now));
    return { ...own, type: account.type, accountId: account.id };
  }
  if ('type' in offer) {
    const { type, sealedToken, processorId, balance = null } = offer;
    return { ...terms(moneyCurrencyOf(order, at), balance), type, sealedToken, processorId };
  }
  const source = required(
    sources.find(({ id }) => id === offer.sourceId),
    'source',
  );
  const { id: sourceId, sealedToken, processorId } = source;
  const most = source.reusable || source.amount.isZero() ? null : source.amount;
  checkFree(source, at);
  return {
    ...terms(most?.currency ?? moneyCurrencyOf(order, at), most),
    type: SOURCE_TYPES[source.type].tender,
    sourceId,
    sealedToken,
    processorId,
  };
}
