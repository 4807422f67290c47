import { z } from 'zod';
import { marketOf } from '../../../core/checkout/local-pricing.ts';
import { invalid } from '../../../core/refusal.ts';
import { getCheckout } from '../../../db/checkout/checkouts.ts';
import { findPricing } from '../../../db/checkout/pricing.ts';
import type { Tx } from '../../../db/client/database.ts';
import { newId } from '../../../db/ids.ts';
import { getOrder } from '../../../db/orders/orders.ts';
import { getCurrency } from '../../../db/settings/currencies.ts';
import { openCheckout } from '../../../services/checkout/open-checkout.ts';
import { putOrder } from '../../../services/orders/put-order.ts';
import type { ApiContext } from '../../context.ts';
import { keyWith } from '../../http/access.ts';
import { type Route, route } from '../../http/route.ts';
import { Amount, WebUrl } from '../../http/schemas.ts';
import { CheckoutFields, CheckoutOptions } from '../../native/checkout-request.ts';
import { CheckoutResponse, checkoutView } from '../../native/checkout-sessions.ts';
import { Cart, orderFor } from './cart.ts';

const SessionRequest = Cart.extend({
  ...CheckoutFields.shape,
  redirects: z.object({ successUrl: WebUrl, failureUrl: WebUrl }).partial().default({}),
  options: CheckoutOptions.extend({
    shippingMethods: z
      .array(z.object({ amount: Amount }))
      .max(1, 'must have at most one: the page offers no choice of shipping')
      .default([]),
  }).default({ storeCredits: [], shippingMethods: [] }),
});

async function openSession(
  tx: Tx,
  context: ApiContext,
  merchantId: string,
  request: z.infer<typeof SessionRequest>,
): Promise<string> {
  const currency = await getCurrency(tx, merchantId, request.currency, 'currency');
  const { shoppingCountry, options, redirects } = request;
  const pricing = shoppingCountry && (await findPricing(tx, { merchantId }));
  if (shoppingCountry && !pricing)
    throw invalid(
      'pricing_not_set',
      'shoppingCountry asks for local prices. PUT /v1/pricing first.',
      'shoppingCountry',
    );
  const market = pricing
    ? marketOf(pricing.rules, shoppingCountry, currency.code, ['shoppingCountry', 'currency'])
    : undefined;
  const ref = { merchantId, id: newId('ord') };
  await putOrder(
    tx,
    ref,
    orderFor(request, options.shippingMethods[0]?.amount ?? '0', currency, market),
  );
  const given = Object.entries({ ...request, ...redirects }).filter(([name]) =>
    Object.hasOwn(CheckoutFields.shape, name),
  );
  return openCheckout(
    tx,
    context,
    await getOrder(tx, ref),
    Object.fromEntries(given) as CheckoutFields,
    {
      ownsOrder: true,
      format: market?.format ?? null,
    },
  );
}

export const dropInSessionRoute: Route = route({
  method: 'POST',
  path: '/drop-in/checkout-sessions',
  name: 'createDropInSession',
  summary: 'Make an order of a cart, and get a page on which the shopper pays it',
  access: keyWith('payments'),
  body: SessionRequest,
  response: CheckoutResponse.extend({ liveMode: z.boolean() }),
  statuses: [201],
  async handle(call) {
    const { merchantId } = call.caller;
    const id = await call.commit((tx) => openSession(tx, call, merchantId, call.body));
    const view = await checkoutView(call, await getCheckout(call.database, { merchantId, id }));
    return { status: 201, body: { ...view, liveMode: !call.dev } };
  },
});
