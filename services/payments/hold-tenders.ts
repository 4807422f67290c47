import { type Account, available } from '../../core/accounts/account.ts';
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
import { isHeldOnAccount, needsProcessor, type Tender } from '../../core/payments/tender.ts';
import { planTenders } from '../../core/payments/tender-plan.ts';
import type { Ref } from '../../core/ref.ts';
import { required } from '../../core/refusal.ts';
import type { Tx } from '../../db/client/database.ts';
import { hold } from '../../db/ledger/postings.ts';
import { lockFunds } from '../../db/locks.ts';
import { lockPayment } from '../../db/payments/payments.ts';
import { getSource } from '../../db/sources/sources.ts';
import { trackHold } from '../accounts/track-dated-value.ts';
import { savePayment } from './save-payment.ts';

/** Returns the tenders that go through a processor, or null if the payment is not to go on. */
export async function holdOwnTenders(tx: Tx, ref: Ref): Promise<string[] | null> {
  const stored = await lockPayment(tx, ref);
  const payment = isUnplanned(stored)
    ? await holdAsPlanned(tx, stored, await replan(tx, stored, await lockFunds(tx, stored)))
    : stored;
  return isAbandoned(payment) ? null : cardsOf(payment);
}

export async function holdAsPlanned(tx: Tx, stored: Payment, planned: Payment): Promise<Payment> {
  for (const tender of planned.tenders.filter(isHeldOnAccount)) {
    await hold(tx, tender, tender.amount);
    await trackHold(tx, tender, tender.amount);
  }
  return savePayment(tx, stored, planned);
}

/** The tenders that go through a processor, and have something to pay. */
export function cardsOf({ tenders }: Payment): string[] {
  return tenders.filter((it) => needsProcessor(it) && it.amount.isPositive()).map(({ id }) => id);
}

export function isUnplanned({ state, stopping, tenders }: Payment): boolean {
  return !stopping && state !== 'requiresAction' && tenders.every((it) => it.state === 'pending');
}

/**
 * Plans again with the accounts as they are under their locks, since balances may have changed since
 * the request came. The caller holds or takes our own tenders, and saves the result.
 */
export async function replan(
  tx: Tx,
  payment: Payment,
  accounts: readonly Account[],
): Promise<Payment> {
  const { merchantId } = payment;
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
  const tenders = payment.tenders.map((planned, index): Tender => {
    const amount = required(plan.amounts[index], 'planned amount');
    const state = amount.isZero() ? 'unused' : needsProcessor(planned) ? 'pending' : 'authorized';
    return { ...planned, amount, state };
  });
  const amount = Money.sumIn(plan.amounts, payment.amount.currency);
  return { ...inState(payment, 'processing'), amount, tenders };
}
