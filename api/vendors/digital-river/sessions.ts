import { z } from 'zod';
import { getCheckout } from '../../../db/checkout/checkouts.ts';
import type { Db } from '../../../db/client/connection.ts';
import { getCurrency } from '../../../db/settings/currencies.ts';
import {
  checkOutNewOrder,
  type NewOrderCheckout,
} from '../../../services/checkout/check-out-new-order.ts';
import { loadMarket } from '../../../services/checkout/load-market.ts';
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

async function checkoutFor(
  db: Db,
  merchantId: string,
  request: z.infer<typeof SessionRequest>,
): Promise<NewOrderCheckout> {
  const currency = await getCurrency(db, merchantId, request.currency, 'currency');
  const { shoppingCountry, options, redirects } = request;
  const market = shoppingCountry
    ? await loadMarket(db, merchantId, shoppingCountry, currency.code, [
        'shoppingCountry',
        'currency',
      ])
    : undefined;
  const given = Object.entries({ ...request, ...redirects }).filter(([name]) =>
    Object.hasOwn(CheckoutFields.shape, name),
  );
  return {
    order: orderFor(request, options.shippingMethods[0]?.amount ?? '0', currency, market),
    checkout: Object.fromEntries(given) as CheckoutFields,
    format: market?.format,
  };
}

export const digitalRiverSessionRoute: Route = route({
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
    const id = await call.commit(async (tx) =>
      checkOutNewOrder(tx, call, merchantId, await checkoutFor(tx, merchantId, call.body)),
    );
    const view = await checkoutView(call, await getCheckout(call.database, { merchantId, id }));
    return { status: 201, body: { ...view, liveMode: !call.dev } };
  },
});
