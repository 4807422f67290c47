/** The first half of a payment: every tender is held or authorized, and nothing is taken yet. */
import { available } from '../core/account.ts';
import type { Operation } from '../core/operation.ts';
import {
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
import type { Tender } from '../core/tender.ts';
import { lockAccounts } from '../db/accounts.ts';
import type { Tx } from '../db/database.ts';
import { hold } from '../db/ledger.ts';
import { ensureOperation, recordOutcome } from '../db/operations.ts';
import { lockPayment, savePayment } from '../db/payments.ts';
import { findProcessor } from '../db/processors.ts';
import type { Context } from './context.ts';
import { type Answer, callProcessor } from './processor-call.ts';

/** False if the payment is not to go on. */
export async function chooseProcessor({ database }: Context, ref: Ref): Promise<boolean> {
  return database.transaction(async (tx) => {
    const payment = await lockPayment(tx, ref);
    const cards = payment.tenders.filter(
      ({ type, processorId }) => type === 'card' && !processorId,
    );
    const processor = await findProcessor(tx, { merchantId: ref.merchantId });
    const next = processor
      ? withTenders(
          payment,
          cards.map((card) => ({ ...card, processorId: processor.id })),
        )
      : stopped(payment, failure('no_processor'));
    return !isAbandoned(await savePayment(tx, payment, next));
  });
}

/** Returns the cards that have something to pay, or null if the payment is not to go on. */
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
  const accounts = await lockAccounts(tx, payment.merchantId, payment.tenders);
  const offers = payment.tenders.map(({ requested, accountId }) => {
    const account = accounts.find(({ id }) => id === accountId);
    return { requested, available: account ? available(account) : null };
  });
  const plan = planTenders(payment.amount, offers, payment.partial);
  if (plan.fallsShort) return stopped(payment, failure('insufficient_funds'));
  const tenders: Tender[] = [];
  for (const [index, tender] of payment.tenders.entries()) {
    const amount = required(plan.amounts[index], 'planned amount');
    const state = amount.isZero() ? 'unused' : tender.accountId ? 'authorized' : 'pending';
    if (state === 'authorized') await hold(tx, tender, amount);
    tenders.push({ ...tender, amount, state });
  }
  return { ...inState(payment, 'processing'), amount: plan.total, tenders };
}

export async function authorizeCard(context: Context, ref: Ref, tenderId: string): Promise<Answer> {
  return callProcessor(context, {
    async prepare(tx) {
      const payment = await lockPayment(tx, ref);
      if (payment.stopping) return null;
      const tender = tenderOf(payment, tenderId);
      const details = { ownerId: payment.id, amount: tender.amount };
      return {
        tender,
        operation: await ensureOperation(tx, { tender, type: 'authorize' }, details),
      };
    },
    async record(tx, sent, outcome) {
      const payment = await lockPayment(tx, ref);
      const operation = await recordOutcome(tx, sent, outcome);
      await savePayment(tx, payment, withAuthorization(payment, operation));
      return operation;
    },
  });
}

function withAuthorization(payment: Payment, operation: Operation): Payment {
  const tender = tenderOf(payment, operation.tenderId);
  if (tender.state !== 'pending') return payment;
  const { reference, actionUrl } = operation;
  switch (operation.state) {
    case 'approved':
      return withTenders(inState(payment, 'processing'), [
        { ...tender, state: 'authorized', reference },
      ]);
    case 'declined':
      return withTenders(stopped(payment, failure('card_declined')), [
        { ...tender, state: 'declined' },
      ]);
    case 'requiresAction':
      return inState({ ...payment, actionUrl }, 'requiresAction');
    case 'unknown':
      return payment;
  }
}
