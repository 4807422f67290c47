/** The hosted checkout. Each form posts to the page itself, which then shows where things stand. */

import { awaitsMerchant, type Checkout, isInFlight } from '../../../core/checkout/session.ts';
import { conflict, invalid, Refusal } from '../../../core/refusal.ts';
import { findCheckoutByToken, getCheckout, latestPayment } from '../../../db/checkout/checkouts.ts';
import type { Db } from '../../../db/client/connection.ts';
import type { Tx } from '../../../db/client/database.ts';
import { findOwnGiftCard } from '../../../services/accounts/find-gift-card.ts';
import {
  applyAccount,
  applyGiftCard,
  removeAccount,
} from '../../../services/checkout/apply-balance.ts';
import { applyCredit, dropCredit } from '../../../services/checkout/apply-credit.ts';
import { cancelAttempt } from '../../../services/checkout/cancel-attempt.ts';
import { changeBasket } from '../../../services/checkout/change-basket.ts';
import { checkCustomFields } from '../../../services/checkout/check-custom-fields.ts';
import type { Basket } from '../../../services/checkout/load-basket.ts';
import { payCheckout } from '../../../services/checkout/pay-checkout.ts';
import { recheckAttempt } from '../../../services/checkout/recheck-attempt.ts';
import { commit, outcome } from '../../http/unit-of-work.ts';
import { attempt, type Page, type PageContext, redirect } from '../page.tsx';
import { type CheckoutContext, checkoutContextOf, settled, show } from './context.tsx';
import { inputOf } from './custom-fields.ts';

type Action = (pageContext: PageContext, context: CheckoutContext) => Promise<Response | undefined>;

async function change(
  pageContext: PageContext,
  { checkout, shopperId }: CheckoutContext,
  work: (tx: Tx, basket: Basket) => Promise<void>,
): Promise<undefined> {
  await commit(pageContext, (tx) => changeBasket(tx, checkout, shopperId, work));
}

const ACTIONS: Record<string, Action> = {
  async giftCard(pageContext, context) {
    const { merchantId, orderId } = context.checkout;
    const card = await findOwnGiftCard(pageContext, {
      merchantId,
      guesser: `order ${orderId}`,
      code: pageContext.form.code ?? '',
      field: 'code',
    });
    return change(pageContext, context, (tx, basket) => applyGiftCard(tx, basket, card));
  },
  apply: (pageContext, context) =>
    change(pageContext, context, (tx, basket) =>
      applyAccount(tx, basket, pageContext.form.id ?? '', pageContext.form.amount ?? ''),
    ),
  remove: (pageContext, context) =>
    change(pageContext, context, (tx, basket) =>
      removeAccount(tx, basket, pageContext.form.id ?? ''),
    ),
  removeCredit: (pageContext, context) =>
    change(pageContext, context, (tx, basket) => dropCredit(tx, basket, pageContext.form.id ?? '')),

  async applyCredit(pageContext, context) {
    const { id = '' } = pageContext.form;
    await change(pageContext, context, (tx, basket) => applyCredit(tx, basket, id));
    const load = (db: Db): Promise<Checkout> => getCheckout(db, context.checkout);
    const { credits } = await outcome(
      pageContext,
      context.checkout.id,
      load,
      (it) => !it.credits.some(awaitsMerchant),
    );
    if (credits[Number(id)]?.state === 'offered')
      throw conflict(
        'credit_refused',
        'This credit could not be applied. If it was just in use, it is still being released: try again shortly.',
      );
    return undefined;
  },

  async pay(pageContext, context) {
    const { fingerprint = '', source } = pageContext.form;
    const intent = {
      fingerprint,
      answers: await checkCustomFields(
        pageContext,
        context.checkout,
        (name) => pageContext.form[inputOf(name)],
      ),
      sourceId: source || undefined,
      returnUrl: `${pageContext.origin}${context.path}/return`,
    };
    await change(pageContext, context, (tx, basket) => payCheckout(tx, basket, intent));
    const payment = await settled(pageContext, context.checkout, 'orBank');
    return payment?.actionUrl && !payment.stopping ? redirect(payment.actionUrl) : undefined;
  },

  async cancel(pageContext, { checkout }) {
    await commit(pageContext, (tx) => cancelAttempt(tx, checkout));
    await settled(pageContext, checkout);
    return undefined;
  },
};

function page(
  method: Page['method'],
  path: string,
  name: string,
  handle: (pageContext: PageContext, context: CheckoutContext) => Promise<Response>,
): Page {
  return {
    method,
    path: `/checkout/{token}${path}`,
    name,
    leadsAway: true,
    async handle(pageContext) {
      const checkout = await findCheckoutByToken(
        pageContext.database,
        pageContext.params.token ?? '',
      );
      if (!checkout)
        throw new Refusal(
          'notFound',
          'not_found',
          'This checkout does not exist. Please go back to the shop.',
        );
      return handle(pageContext, await checkoutContextOf(pageContext, checkout));
    },
  };
}

export const checkoutPages: Page[] = [
  page('GET', '', 'showCheckout', show),
  page('POST', '', 'actOnCheckout', (pageContext, context) =>
    attempt(
      async () => {
        const name = pageContext.form.do ?? '';
        if (!Object.hasOwn(ACTIONS, name))
          throw invalid('invalid_request', 'The form was not understood.');
        return (await ACTIONS[name]?.(pageContext, context)) ?? redirect(context.path);
      },
      (error) => show(pageContext, context, error),
    ),
  ),
  page('GET', '/return', 'returnToCheckout', async (pageContext, { checkout, path }) => {
    const payment = await latestPayment(pageContext.database, checkout);
    if (payment && isInFlight(payment))
      await commit(pageContext, (tx) => recheckAttempt(tx, payment));
    return redirect(path);
  }),
];
