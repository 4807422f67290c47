/** Decides which view of a checkout a shopper gets. */

import type { Child } from 'hono/jsx';
import { comesToNothing } from '../../../core/checkout/free-order.ts';
import {
  awaitsMerchant,
  type Checkout,
  isInFlight,
  isPaid,
  isPlacedFree,
} from '../../../core/checkout/session.ts';
import type { Customer } from '../../../core/customers/customer.ts';
import type { SignOn } from '../../../core/customers/sign-on.ts';
import { currenciesOf } from '../../../core/orders/due.ts';
import type { Payment } from '../../../core/payments/payment.ts';
import type { Site } from '../../../core/settings/site.ts';
import { mayBeRejected } from '../../../db/callbacks/events.ts';
import { getCheckout, latestPayment } from '../../../db/checkout/checkouts.ts';
import type { Db } from '../../../db/client/connection.ts';
import { getCustomer } from '../../../db/customers/customers.ts';
import { findSignOn } from '../../../db/customers/sign-on.ts';
import { getOrder, orderOf } from '../../../db/orders/orders.ts';
import { getSite } from '../../../db/settings/sites.ts';
import { isPostponed } from '../../../db/validations/validations.ts';
import { isChangeable } from '../../../services/checkout/change-basket.ts';
import { loadBasket } from '../../../services/checkout/load-basket.ts';
import type { ApiError } from '../../http/errors.ts';
import { checkoutPath } from '../../http/links.ts';
import { outcome } from '../../http/unit-of-work.ts';
import { recognize, withoutTokens } from '../account/shopper.ts';
import { html, type PageContext, redirect } from '../page.tsx';
import { exitOf, homeOf } from './exit.ts';
import { Paying } from './paying.tsx';
import { AtTheBank, Over, Paid, Waiting } from './status.tsx';

export interface CheckoutContext {
  checkout: Checkout;
  path: string;
  site: Site;
  signOn: SignOn | undefined;
  shopperId: string | null;
  shopper: Customer | undefined;
}

/** On a site with no sign-on, the merchant vouches for a customer by handing them a link that was made for them. */
export async function checkoutContextOf(
  pageContext: PageContext,
  checkout: Checkout,
): Promise<CheckoutContext> {
  const { database, vault } = pageContext;
  const { merchantId, siteId } = await getOrder(database, orderOf(checkout));
  const site = await getSite(database, { merchantId, id: siteId });
  const signOn = await findSignOn(database, vault, site);
  const shopperId = signOn ? await recognize(pageContext, signOn) : checkout.customerId;
  const shopper =
    shopperId === null ? undefined : await getCustomer(database, { merchantId, id: shopperId });
  return { checkout, path: checkoutPath(vault, checkout), site, signOn, shopperId, shopper };
}

/** Waits briefly for the latest payment, unless the next move is the merchant's or the shopper's. */
export async function settled(
  pageContext: PageContext,
  ref: Checkout,
  until?: 'orBank',
): Promise<Payment | undefined> {
  const checkout = await getCheckout(pageContext.database, ref);
  const load = async (db: Db): Promise<{ payment: Payment | undefined; done: boolean }> => {
    const payment = await latestPayment(db, checkout);
    const atTheBank = until === 'orBank' && payment?.state === 'requiresAction';
    return {
      payment,
      done: !payment || !isInFlight(payment) || atTheBank || (await isPostponed(db, payment)),
    };
  };
  const { payment } = await outcome(
    pageContext,
    checkout.paymentId ?? '',
    load,
    ({ done }) => done,
  );
  if (isPaid(payment))
    await outcome(
      pageContext,
      ref.id,
      (db) => getCheckout(db, ref),
      ({ state }) => state !== 'open',
    );
  return payment;
}

export async function show(
  pageContext: PageContext,
  context: CheckoutContext,
  error?: ApiError,
): Promise<Response> {
  const clean = context.signOn && withoutTokens(pageContext, context.signOn);
  if (clean) return redirect(clean);
  const now = pageContext.clock();
  const basket = await pageContext.database.snapshot(async (db) =>
    loadBasket(db, await getCheckout(db, context.checkout), context.shopperId, now),
  );
  const { checkout, order, payment, due } = basket;
  const stands =
    isPlacedFree(checkout) ||
    (isPaid(payment) &&
      !(payment?.resultRequired && (await mayBeRejected(pageContext.database, payment))));
  const exit = await exitOf(pageContext, context.site, checkout, { paid: stands, payment });
  const view = { context, basket, exit };
  const leave = async (last: Child, status?: number): Promise<Response> =>
    exit?.automatic && exit.method === 'GET' ? redirect(exit.url) : html(last, status);

  if (checkout.state === 'completed' && stands) return leave(<Paid {...view} />);
  if (payment?.actionUrl && !payment.stopping)
    return html(<AtTheBank {...view} url={payment.actionUrl} />);
  if (isInFlight(payment) || isPaid(payment) || checkout.credits.some(awaitsMerchant))
    return html(<Waiting {...view} />);
  if (checkout.state === 'completed' || (payment && checkout.terms.options.number))
    return leave(
      <Over
        {...view}
        title="The payment did not go through"
        why={payment?.failure?.message ?? 'It was canceled.'}
      />,
    );
  if (!isChangeable(basket, now) || order.state === 'canceled' || order.state === 'closed')
    return leave(
      <Over
        {...view}
        title="This checkout has expired"
        why="Nothing was charged through this page."
      />,
      410,
    );
  if (!basket.isFree && currenciesOf(order).every((currency) => due(currency).isZero()))
    return html(
      <Over
        {...view}
        exit={homeOf(context.site)}
        title="There is nothing to pay"
        why={`This order has been ${comesToNothing(order) ? 'placed already' : 'paid in another way'}.`}
      />,
    );
  return html(
    <Paying
      {...view}
      problem={error?.message ?? payment?.failure?.message}
      typed={pageContext.form}
    />,
    error?.status,
  );
}
