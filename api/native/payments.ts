import { z } from 'zod';
import {
  FAILURE_MESSAGES,
  type FailureCode,
  hasEnded,
  isOutside,
  PAYMENT_STATES,
  type Payment,
} from '../../core/payments/payment.ts';
import { TENDER_STATES, TENDER_TYPES } from '../../core/payments/tender.ts';
import { paymentView } from '../../core/payments/view.ts';
import { ORIGINS } from '../../core/processors/movement.ts';
import type { Ref } from '../../core/ref.ts';
import type { Db } from '../../db/client/connection.ts';
import { getPayment, listPayments } from '../../db/payments/payments.ts';
import { isPostponed } from '../../db/validations/validations.ts';
import { cancelPayment } from '../../services/payments/cancel-payment.ts';
import { requestCapture } from '../../services/payments/request-capture.ts';
import { requestPayment } from '../../services/payments/request-payment.ts';
import { keyWith } from '../http/access.ts';
import { ok, outcomeOr202, type Route, route } from '../http/route.ts';
import { Id } from '../http/schemas.ts';
import { PageOf, PageQuery, pageOf } from './lists.ts';
import { CaptureRequest, PaymentRequest } from './payment-request.ts';
import { withActionUrlFor } from './redaction.ts';

export const TenderResponse = z.object({
  id: z.string(),
  type: z.enum(TENDER_TYPES),
  state: z.enum(TENDER_STATES),
  amount: z.string(),
  captured: z.string(),
  currency: z.string(),
  accountId: z.string().nullable(),
  sourceId: z.string().nullable(),
  processorId: z.string().nullable(),
  payType: z.string(),
  reference: z.string().nullable(),
  responseCode: z
    .string()
    .nullable()
    .meta({ description: "The processor's reason for a refusal; SU if it did not answer." }),
});

const FailureResponse = z
  .object({ code: z.enum(Object.keys(FAILURE_MESSAGES) as FailureCode[]), message: z.string() })
  .nullable();

export const PaymentResponse = z
  .object({
    id: z.string(),
    orderId: z.string(),
    state: z.enum(PAYMENT_STATES),
    failure: FailureResponse.meta({
      description: 'Why the payment, or the rest of a partly captured one, did not go through.',
    }),
    capture: z.enum(['automatic', 'manual']),
    currency: z.string(),
    amount: z.string(),
    captured: z.string(),
    capturable: z.string(),
    alternate: z
      .object({
        currency: z.string(),
        amount: z.string(),
        captured: z.string(),
        capturable: z.string(),
      })
      .nullable()
      .meta({
        description: "The part in the order's other currency. The figures above leave it out.",
      }),
    tenders: z.array(TenderResponse),
    captures: z.array(
      z.object({
        id: z.string(),
        state: z.enum(['pending', 'succeeded', 'failed']),
        amount: z.string(),
        alternateAmount: z
          .string()
          .nullable()
          .meta({ description: 'In the currency of `alternate`.' }),
        final: z.boolean(),
        origin: z
          .enum(ORIGINS)
          .meta({ description: 'processor if it was made there, and not through us.' }),
        failure: FailureResponse,
      }),
    ),
    validationId: z.string().nullable(),
    actionUrl: z
      .string()
      .nullable()
      .meta({ description: 'Where to send the customer in requiresAction.' }),
    expiresAt: z.string().nullable(),
    metadata: z.record(z.string(), z.string()),
    createdAt: z.string(),
  })
  .meta({ id: 'Payment' });

function hasOutcome(payment: Payment): boolean {
  return hasEnded(payment) || payment.state === 'authorized';
}

/** There is no point in holding the call while the next move is the merchant's or the customer's. */
async function loadProgress(db: Db, ref: Ref): Promise<{ payment: Payment; waiting: boolean }> {
  const payment = await getPayment(db, ref);
  const atTheBank = payment.state === 'requiresAction' && !payment.stopping;
  return { payment, waiting: atTheBank || (await isPostponed(db, payment)) };
}

/** A capture that ends the payment has its outcome once the rest has been released. */
function captureHasOutcome(payment: Payment, captureId: string): boolean {
  const capture = payment.captures.find(({ id }) => id === captureId);
  if (capture?.state === 'pending') return false;
  const endsIt =
    capture?.state === 'succeeded' && !isOutside(capture) ? capture.final : payment.stopping;
  return hasEnded(payment) || !endsIt;
}

export const paymentRoutes: Route[] = [
  route({
    method: 'POST',
    path: '/v1/payments',
    name: 'createPayment',
    summary: 'Pay an order from one or more tenders',
    access: keyWith('payments'),
    body: PaymentRequest,
    response: PaymentResponse,
    statuses: [201, 202],
    async handle(call) {
      const { merchantId } = call.caller;
      const id = await requestPayment(call, merchantId, call.body);
      const { payment } = await call.outcome(
        id,
        (db) => loadProgress(db, { merchantId, id }),
        (progress) => progress.waiting || hasOutcome(progress.payment),
        'once',
      );
      return outcomeOr202(hasOutcome(payment), paymentView(payment));
    },
  }),
  route({
    method: 'GET',
    path: '/v1/payments',
    name: 'listPayments',
    summary: 'List payments',
    access: keyWith('read'),
    query: PageQuery.extend({ orderId: Id.optional(), state: z.enum(PAYMENT_STATES).optional() }),
    response: PageOf(PaymentResponse),
    async handle({ caller, query, database }) {
      const filter = { merchantId: caller.merchantId, orderId: query.orderId, state: query.state };
      const payments = await database.snapshot((db) => listPayments(db, filter, query));
      return ok(pageOf(payments, query, (it) => withActionUrlFor(caller, paymentView(it))));
    },
  }),
  route({
    method: 'GET',
    path: '/v1/payments/{id}',
    name: 'getPayment',
    summary: 'Read a payment',
    access: keyWith('read'),
    response: PaymentResponse,
    handle: async ({ caller, ref, database }) =>
      ok(
        withActionUrlFor(caller, paymentView(await database.snapshot((db) => getPayment(db, ref)))),
      ),
  }),
  route({
    method: 'POST',
    path: '/v1/payments/{id}/captures',
    name: 'capturePayment',
    summary: 'Capture all or part of an authorized payment',
    access: keyWith('payments'),
    audited: true,
    body: CaptureRequest,
    response: PaymentResponse,
    statuses: [201, 202],
    async handle({ ref, body, commit, outcome }) {
      const captureId = await commit((tx) => requestCapture(tx, ref, body));
      const done = (payment: Payment): boolean => captureHasOutcome(payment, captureId);
      const payment = await outcome(ref.id, (db) => getPayment(db, ref), done, 'once');
      return outcomeOr202(done(payment), paymentView(payment));
    },
  }),
  route({
    method: 'POST',
    path: '/v1/payments/{id}/cancel',
    name: 'cancelPayment',
    summary: 'Give back whatever has not been captured',
    access: keyWith('payments'),
    audited: true,
    body: z.strictObject({}),
    response: PaymentResponse,
    statuses: [201, 202],
    async handle({ ref, commit, outcome }) {
      await commit((tx) => cancelPayment(tx, ref));
      const payment = await outcome(ref.id, (db) => getPayment(db, ref), hasEnded, 'once');
      return outcomeOr202(hasEnded(payment), paymentView(payment));
    },
  }),
];
