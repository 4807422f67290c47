import { z } from 'zod';
import { CHECKOUT_STATES, type Checkout, CREDIT_STATES } from '../../core/checkout/session.ts';
import { callsAbout } from '../../db/callbacks/calls.ts';
import { getCheckout } from '../../db/checkout/checkouts.ts';
import { lockOrder } from '../../db/orders/orders.ts';
import { requestClose } from '../../services/checkout/close-checkout.ts';
import { openCheckout } from '../../services/checkout/open-checkout.ts';
import type { ApiContext } from '../context.ts';
import { keyWith } from '../http/access.ts';
import { linkTo } from '../http/links.ts';
import type { Principal } from '../http/route.ts';
import { ok, outcomeOr202, type Route, route } from '../http/route.ts';
import { Id } from '../http/schemas.ts';
import { AttemptResponse, attemptsOf } from './calls.ts';
import { CheckoutFields } from './checkout-request.ts';

const text = z.string().nullable();

export const CheckoutResponse = z
  .object({
    id: z.string(),
    link: z
      .string()
      .meta({ description: 'Send the shopper here. Whoever has it can use the checkout.' }),
    state: z.enum(CHECKOUT_STATES),
    orderId: z.string(),
    upstreamId: text,
    paymentId: text.meta({
      description: 'The latest attempt. None, if the order was placed with nothing to pay.',
    }),
    metadata: z.record(z.string(), z.string()).meta({
      description: 'Your own, and the custom fields of an order that was placed with no payment.',
    }),
    storeCredits: z.array(
      z.object({
        upstreamId: z.string(),
        state: z.enum(CREDIT_STATES),
        amount: text,
        sourceId: text,
      }),
    ),
    attempts: z
      .array(AttemptResponse)
      .meta({ description: 'Our calls to your store credit and data validation endpoints.' }),
    expiresAt: z.string(),
    createdAt: z.string(),
  })
  .meta({ id: 'CheckoutSession' });

export async function checkoutView(
  call: ApiContext & { url: URL; caller: Principal },
  checkout: Checkout,
): Promise<z.infer<typeof CheckoutResponse>> {
  const { merchantId, id, state, orderId, upstreamId, paymentId, credits } = checkout;
  return {
    id,
    link: linkTo(call, checkout),
    state,
    orderId,
    upstreamId,
    paymentId,
    metadata: checkout.terms.metadata,
    storeCredits: credits.map((credit) => ({
      upstreamId: credit.upstreamId,
      state: credit.state,
      amount: credit.amount?.toString() ?? null,
      sourceId: credit.sourceId,
    })),
    attempts: attemptsOf(call.caller, checkout, await callsAbout(call.database, merchantId, [id])),
    expiresAt: checkout.expiresAt.toISOString(),
    createdAt: checkout.createdAt.toISOString(),
  };
}

export const checkoutRoutes: Route[] = [
  route({
    method: 'POST',
    path: '/v1/checkout-sessions',
    name: 'createCheckoutSession',
    summary: 'Get a page on which the shopper pays an order',
    access: keyWith('payments'),
    body: CheckoutFields.extend({ orderId: Id }),
    response: CheckoutResponse,
    statuses: [201],
    async handle(call) {
      const [{ merchantId }, { orderId, ...fields }] = [call.caller, call.body];
      const id = await call.commit(async (tx) =>
        openCheckout(tx, call, await lockOrder(tx, { merchantId, id: orderId }, 'orderId'), fields),
      );
      return {
        status: 201,
        body: await checkoutView(call, await getCheckout(call.database, { merchantId, id })),
      };
    },
  }),
  route({
    method: 'GET',
    path: '/v1/checkout-sessions/{id}',
    name: 'getCheckoutSession',
    summary: 'Read a checkout session',
    // The link can spend the customer's balances, which a key that may only read must not.
    access: keyWith('payments'),
    response: CheckoutResponse,
    handle: async (call) =>
      ok(await checkoutView(call, await getCheckout(call.database, call.ref))),
  }),
  route({
    method: 'POST',
    path: '/v1/checkout-sessions/{id}/expire',
    name: 'expireCheckoutSession',
    summary: 'End a checkout now. A payment in flight is seen through',
    access: keyWith('payments'),
    body: z.strictObject({}),
    response: CheckoutResponse,
    statuses: [201, 202],
    async handle(call) {
      const { ref } = call;
      await call.commit((tx) => requestClose(tx, ref, 'expiry requested'));
      const checkout = await call.outcome(
        ref.id,
        (db) => getCheckout(db, ref),
        ({ state }) => state !== 'open',
      );
      return outcomeOr202(checkout.state !== 'open', await checkoutView(call, checkout));
    },
  }),
];
