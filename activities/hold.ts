/** The first half of a payment: every tender is held or authorized, and nothing is taken yet. */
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
import type { Ref } from '../core/processes.ts';
import { required } from '../core/refusal.ts';
import { needsProcessor } from '../core/tender.ts';
import type { Tx } from '../db/database.ts';
import { operationsOfTender } from '../db/operations.ts';
import { getOrder, orderOf, setHold } from '../db/orders.ts';
import { lockPayment, savePayment } from '../db/payments.ts';
import { endClaim } from '../db/sources.ts';
import type { Context } from './context.ts';
import {
  openOrOutcome,
  operationFor,
  type ProcessorResponse,
  workWithProcessor,
} from './processor-call.ts';
import { planAndHold } from './tenders.ts';

/** Returns the tenders that go through a processor, or null if the payment is not to go on. */
export async function holdOwnTenders({ database }: Context, ref: Ref): Promise<string[] | null> {
  return database.transaction(async (tx) => {
    const stored = await lockPayment(tx, ref);
    const payment = await savePayment(tx, stored, await planAndHold(tx, stored));
    if (isAbandoned(payment)) return null;
    return payment.tenders
      .filter((it) => needsProcessor(it) && it.amount.isPositive())
      .map(({ id }) => id);
  });
}

export async function authorizeCard(
  context: Context,
  ref: Ref,
  tenderId: string,
): Promise<ProcessorResponse> {
  return workWithProcessor(context, {
    lock: (tx) => lockPayment(tx, ref),
    async advance(tx, before) {
      const tender = tenderOf(before, tenderId);
      const [operation] = await operationsOfTender(tx, tender);
      const payment =
        operation && tender.state === 'pending' ? await follow(tx, before, operation) : before;
      if (isAbandoned(payment)) return 'declined';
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
