import { available } from '../../core/accounts/account.ts';
import { Money } from '../../core/money/money.ts';
import { dueInEach } from '../../core/orders/due.ts';
import {
  amountsOf,
  failure,
  inState,
  isAbandoned,
  type Payment,
  stopped,
} from '../../core/payments/payment.ts';
import { needsProcessor, type Tender } from '../../core/payments/tender.ts';
import { planTenders } from '../../core/payments/tender-plan.ts';
import type { Ref } from '../../core/ref.ts';
import { required } from '../../core/refusal.ts';
import type { Tx } from '../../db/client/database.ts';
import { hold } from '../../db/ledger/postings.ts';
import { lockFunds } from '../../db/locks.ts';
import { lockPayment } from '../../db/payments/payments.ts';
import { getSource } from '../../db/sources/sources.ts';
import { savePayment } from './save-payment.ts';

/** Returns the tenders that go through a processor, or null if the payment is not to go on. */
export async function holdOwnTenders(tx: Tx, ref: Ref): Promise<string[] | null> {
  const stored = await lockPayment(tx, ref);
  const payment = await savePayment(tx, stored, await planAndHold(tx, stored));
  if (isAbandoned(payment)) return null;
  return payment.tenders
    .filter((it) => needsProcessor(it) && it.amount.isPositive())
    .map(({ id }) => id);
}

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
