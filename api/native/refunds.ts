import { z } from 'zod';
import { ORIGINS } from '../../core/processors/movement.ts';
import type { Ref } from '../../core/ref.ts';
import {
  isUnderWay,
  PART_ROUTES,
  PART_STATES,
  REFUND_KINDS,
  REFUND_STATES,
  type Refund,
  type RefundPart,
  stateOfRefund,
} from '../../core/refunds/refund.ts';
import { refundView } from '../../core/refunds/view.ts';
import { required } from '../../core/refusal.ts';
import type { Tx } from '../../db/client/database.ts';
import { getRefund, listRefunds, lockPart } from '../../db/refunds/refunds.ts';
import { cancelPart } from '../../services/refunds/cancel-part.ts';
import { confirmPart } from '../../services/refunds/confirm-part.ts';
import { requestRefund } from '../../services/refunds/request-refund.ts';
import { retryPart } from '../../services/refunds/retry-part.ts';
import { keyWith } from '../http/access.ts';
import { awaitOwnParts } from '../http/await-refund.ts';
import { type Call, ok, outcomeOr202, type Route, route } from '../http/route.ts';
import { Amount, CurrencyCode, Id, Name, Text } from '../http/schemas.ts';
import { PageOf, PageQuery, pageOf } from './lists.ts';

export const RefundRequest = z.strictObject({
  orderId: Id,
  amount: Amount,
  currency: CurrencyCode.optional().meta({
    description: "Else the named tender's, or the order's.",
  }),
  tenderId: Id.optional().meta({ description: 'That tender only, unless spillOver is true.' }),
  spillOver: z.boolean().default(false),
  reason: Text.nullable().default(null),
  purpose: z.enum(['goodwill', 'excess']).nullish().meta({
    description:
      'Without it, the refund counts first towards what the order owes. With goodwill none of it does, and with excess all of it must.',
  }),
});

const Breakdown = z
  .object({ goods: z.string(), shipping: z.string(), tax: z.string() })
  .nullable()
  .meta({
    description: 'It adds up to the amount. Null with no order, and for a refund made by 0.1.0.',
  });

export const RefundResponse = z
  .object({
    id: z.string(),
    orderId: z.string().nullable(),
    kind: z.enum(REFUND_KINDS),
    origin: z
      .enum(ORIGINS)
      .meta({ description: 'processor if it was made there, and not through us.' }),
    state: z.enum(REFUND_STATES),
    amount: z.string(),
    currency: z.string(),
    breakdown: Breakdown,
    alternate: z
      .object({ amount: z.string(), currency: z.string(), breakdown: Breakdown })
      .nullable()
      .meta({
        description:
          "What goes back in the order's other currency as well. The figures above leave it out.",
      }),
    purpose: z.enum(['goodwill', 'excess']).nullable(),
    reason: z.string().nullable(),
    parts: z.array(
      z.object({
        id: z.string(),
        tenderId: z.string().nullable(),
        amount: z.string(),
        currency: z.string(),
        route: z.enum(PART_ROUTES),
        accountId: z.string().nullable(),
        state: z.enum(PART_STATES),
        reference: z.string().nullable(),
        failureCode: z.string().nullable(),
        conversion: z
          .object({
            rate: z.string(),
            from: z.string(),
            fromCurrency: z.string(),
            to: z.string(),
            toCurrency: z.string(),
          })
          .nullable(),
      }),
    ),
    createdAt: z.string(),
  })
  .meta({ id: 'Refund' });

async function settled(call: Pick<Call<unknown>, 'outcome'>, ref: Ref): Promise<Refund> {
  return required(await awaitOwnParts(call, ref), 'refund');
}

function partRoute<Body>(
  action: string,
  summary: string,
  body: z.ZodType<Body>,
  act: (tx: Tx, refund: Refund, part: RefundPart, body: Body) => Promise<unknown>,
): Route {
  return route({
    method: 'POST',
    path: `/v1/refunds/{id}/parts/{partId}/${action}` as const,
    name: `${action}RefundPart`,
    summary,
    access: keyWith('refunds'),
    body,
    audited: true,
    response: RefundResponse,
    statuses: [201, 202],
    async handle(call) {
      const { ref, params } = call;
      await call.commit(async (tx) => {
        const { refund, part } = await lockPart(tx, ref, params.partId);
        await act(tx, refund, part, call.body);
      });
      const refund = await settled(call, ref);
      return outcomeOr202(!refund.parts.some(isUnderWay), refundView(refund));
    },
  });
}

export const refundRoutes: Route[] = [
  route({
    method: 'POST',
    path: '/v1/refunds',
    name: 'createRefund',
    summary: 'Pay money back to the tenders that paid',
    access: keyWith('refunds'),
    audited: true,
    body: RefundRequest,
    response: RefundResponse,
    statuses: [201, 202],
    async handle(call) {
      const { merchantId } = call.caller;
      const id = await call.commit((tx) => requestRefund(tx, merchantId, call.body));
      const refund = await settled(call, { merchantId, id });
      return outcomeOr202(stateOfRefund(refund) !== 'pending', refundView(refund));
    },
  }),
  route({
    method: 'GET',
    path: '/v1/refunds',
    name: 'listRefunds',
    summary: 'List refunds of every kind',
    access: keyWith('read'),
    query: PageQuery.extend({ orderId: Id.optional() }),
    response: PageOf(RefundResponse),
    async handle({ caller: { merchantId }, query, database }) {
      const refunds = await listRefunds(database, { merchantId, orderId: query.orderId }, query);
      return ok(pageOf(refunds, query, refundView));
    },
  }),
  route({
    method: 'GET',
    path: '/v1/refunds/{id}',
    name: 'getRefund',
    summary: 'Read a refund',
    access: keyWith('read'),
    response: RefundResponse,
    handle: async ({ ref, database }) => ok(refundView(await getRefund(database, ref))),
  }),
  partRoute(
    'complete',
    'Report that your own system has paid an external part',
    z.strictObject({ reference: Name.nullable().default(null) }),
    (tx, refund, part, { reference }) => confirmPart(tx, refund, part, reference),
  ),
  partRoute('retry', 'Reserve and pay a failed part again', z.strictObject({}), retryPart),
  partRoute('cancel', 'Give up a part that is certainly unpaid', z.strictObject({}), cancelPart),
];
