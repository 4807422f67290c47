/** The first half of a payment: every tender is held or authorized, and nothing is taken yet. */
import { available } from '../core/account.ts';
import { dueInEach } from '../core/due.ts';
import { Money } from '../core/money.ts';
import type { Operation } from '../core/operation.ts';
import {
  amountsOf,
  failure,
  inState,
  isAbandoned,
  type Payment,
  stopped,
  tenderOf,
  withTenders,
} from '../core/payment.ts';
import { planTenders } from '../core/payment-plan.ts';
import type { Ref } from '../core/processes.ts';
import { required } from '../core/refusal.ts';
import { needsProcessor, type Tender } from '../core/tender.ts';
import { lockAccounts } from '../db/accounts.ts';
import type { Tx } from '../db/database.ts';
import { hold } from '../db/ledger.ts';
import { operationsOfTender } from '../db/operations.ts';
import { getOrder, orderOf, setHold } from '../db/orders.ts';
import { lockPayment, savePayment } from '../db/payments.ts';
import { endClaim, getSource } from '../db/sources.ts';
import type { Context } from './context.ts';
import { type Answer, openOrOutcome, operationFor, workWithProcessor } from './processor-call.ts';

/** Returns the tenders that a processor has to authorize, or null if the payment is not to go on. */
export async function holdOwnTenders({ database }: Context, ref: Ref): Promise<string[] | null> {
  return database.transaction(async (tx) => {
    let payment = await lockPayment(tx, ref);
    if (!payment.stopping && payment.tenders.every(({ state }) => state === 'pending')) {
      payment = await savePayment(tx, payment, await planAndHold(tx, payment));
    }
    if (isAbandoned(payment)) return null;
    return payment.tenders.filter(({ state }) => state === 'pending').map(({ id }) => id);
  });
}

/** Plans again, under the accounts' locks: balances may have changed since the request came. */
async function planAndHold(tx: Tx, payment: Payment): Promise<Payment> {
  const { merchantId } = payment;
  const accounts = await lockAccounts(tx, merchantId, payment.tenders);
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

export async function authorizeCard(context: Context, ref: Ref, tenderId: string): Promise<Answer> {
  return workWithProcessor(context, {
    lock: (tx) => lockPayment(tx, ref),
    async advance(tx, before) {
      const tender = tenderOf(before, tenderId);
      const [operation] = await operationsOfTender(tx, tender);
      const payment =
        operation && tender.state === 'pending' ? await follow(tx, before, operation) : before;
      if (payment.stopping) return 'declined';
      if (operation) return openOrOutcome(operation);
      const { siteId, shippingAddress } = await getOrder(tx, orderOf(payment));
      const { returnUrl, subsequent } = payment.options;
      const details = {
        payType: tender.payType,
        siteId,
        country: shippingAddress?.country,
        returnUrl,
        subsequent,
      };
      const step = {
        type: 'authorize',
        step: tenderId,
        amount: tender.amount,
        authorizationId: null,
      } as const;
      return operationFor(tx, step, tender, { process: 'payment', ownerId: ref.id, details });
    },
  });
}

async function follow(tx: Tx, payment: Payment, operation: Operation): Promise<Payment> {
  const tender = tenderOf(payment, required(operation.tenderId, 'tender'));
  const { state, reference, actionUrl, code, hold: holdCode } = operation;
  if (holdCode) await setHold(tx, orderOf(payment), { code: holdCode, responseCode: code ?? 'SU' });
  if (state === 'declined') await endClaim(tx, tender, 'failed');
  const next = {
    approved: () =>
      withTenders(inState(payment, 'processing'), [
        { ...tender, state: 'authorized', reference, responseCode: null },
      ]),
    declined: () =>
      withTenders(stopped(payment, failure('card_declined')), [
        { ...tender, state: 'declined', responseCode: code },
      ]),
    requiresAction: () => inState({ ...payment, actionUrl }, 'requiresAction'),
    unknown: () => withTenders(payment, [{ ...tender, responseCode: 'SU' }]),
  }[state]();
  return savePayment(tx, payment, next);
}
