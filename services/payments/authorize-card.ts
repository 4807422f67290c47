import {
  failure,
  faultOr,
  inState,
  isAbandoned,
  type Payment,
  stopped,
  tenderOf,
  withTenders,
} from '../../core/payments/payment.ts';
import type { Operation, ProcessorResponse } from '../../core/processors/operation.ts';
import type { Ref } from '../../core/ref.ts';
import { required } from '../../core/refusal.ts';
import type { Tx } from '../../db/client/database.ts';
import { orderOf, setHold } from '../../db/orders/orders.ts';
import type { OrderFacts } from '../../db/payments/payments.ts';
import { lockPaymentWithOrder } from '../../db/payments/payments.ts';
import type { Context } from '../context.ts';
import type { Next, Turn } from '../processors/call-processor.ts';
import { openOrOutcome, operationFor, workWithProcessor } from '../processors/call-processor.ts';
import { endClaim } from '../sources/settle-source.ts';
import { savePayment } from './save-payment.ts';

/** A tender has one first authorization, so a repeat asks about that one and makes no other. */
export async function authorizeCard(
  context: Context,
  ref: Ref,
  tenderId: string,
): Promise<ProcessorResponse> {
  return workWithProcessor(context, {
    lock: (tx) => lockPaymentWithOrder(tx, ref),
    advance: async (tx, { payment, order }, turn) =>
      (await advanceAuthorization(tx, payment, order, tenderId, turn)).next,
  });
}

export async function advanceAuthorization(
  tx: Tx,
  before: Payment,
  { siteId, shippingAddress }: OrderFacts,
  tenderId: string,
  turn: Turn,
): Promise<{ payment: Payment; next: Next }> {
  const tender = tenderOf(before, tenderId);
  const [operation] = await turn.operationsOf(tender);
  const payment =
    operation && tender.state === 'pending' ? await follow(tx, before, operation) : before;
  if (isAbandoned(payment)) return { payment, next: 'declined' };
  if (operation) return { payment, next: openOrOutcome(operation) };
  const { returnUrl, subsequent, captureAt } = payment.options;
  const details = {
    payType: tender.payType,
    siteId,
    country: shippingAddress?.country,
    returnUrl,
    subsequent,
    // A hold may well lapse before a deferred capture.
    keepsCard: captureAt === undefined ? undefined : true,
  };
  const step = {
    type: 'authorize',
    step: tenderId,
    amount: tender.amount,
    authorizationId: null,
  } as const;
  const owner = { process: 'payment', ownerId: payment.id, details } as const;
  return { payment, next: await operationFor(tx, step, tender, [], owner) };
}

async function follow(tx: Tx, payment: Payment, operation: Operation): Promise<Payment> {
  const tender = tenderOf(payment, required(operation.tenderId, 'tender'));
  const { state, reference, actionUrl, code, hold: holdCode, details } = operation;
  if (holdCode) await setHold(tx, orderOf(payment), { code: holdCode, responseCode: code ?? 'SU' });
  const { code: reason } = faultOr('card_declined', code);
  if (state === 'declined' && reason === 'card_declined') await endClaim(tx, tender, 'failed');
  const next = {
    approved: () =>
      withTenders(inState(payment, 'processing'), [
        {
          ...tender,
          state: 'authorized',
          reference,
          responseCode: null,
          singleUse: details.singleUse ?? false,
        },
      ]),
    declined: () =>
      withTenders(stopped(payment, failure(reason)), [
        {
          ...tender,
          state: reason === 'card_declined' ? 'declined' : 'unused',
          responseCode: code,
        },
      ]),
    requiresAction: () => inState({ ...payment, actionUrl }, 'requiresAction'),
    unknown: () => withTenders(payment, [{ ...tender, responseCode: code ?? 'SU' }]),
  }[state]();
  return savePayment(tx, payment, next);
}
