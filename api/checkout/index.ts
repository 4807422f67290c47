/** The hosted checkout. Each form posts to the page itself, which then shows where things stand. */
import { awaitsMerchant, type Checkout, isInFlight } from '../../core/checkout/session.ts';
import { wake } from '../../core/processes.ts';
import { conflict, invalid, Refusal } from '../../core/refusal.ts';
import {
  findCheckoutByToken,
  getCheckout,
  latestPayment,
  lockCheckout,
} from '../../db/checkouts.ts';
import type { Db } from '../../db/connection.ts';
import type { Tx } from '../../db/database.ts';
import { requestCancel } from '../../db/payments.ts';
import { type Basket, loadBasket } from '../actions/checkout/basket.ts';
import {
  applyAccount,
  applyCredit,
  applyGiftCard,
  dropCredit,
  isChangeable,
  payCheckout,
  removeAccount,
} from '../actions/checkout/shopping.ts';
import { findOwnGiftCard } from '../actions/gift-codes.ts';
import { commit, outcome } from '../http/acting.ts';
import { attempt, type Page, type PageContext, redirect } from '../pages/page.tsx';
import { acceptedAnswers } from './custom-fields.ts';
import { type CheckoutContext, checkoutContextOf, settled, show } from './scene.tsx';

type Action = (pageContext: PageContext, context: CheckoutContext) => Promise<Response | undefined>;

/** A change that comes too late, such as a second click on Pay, is dropped without a word. */
async function change(
  pageContext: PageContext,
  { checkout, shopperId }: CheckoutContext,
  work: (tx: Tx, basket: Basket) => Promise<void>,
): Promise<undefined> {
  await commit(pageContext, async (tx) => {
    const basket = await loadBasket(tx, await lockCheckout(tx, checkout), shopperId, tx.now);
    if (isChangeable(basket, tx.now)) await work(tx, basket);
  });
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
      answers: await acceptedAnswers(pageContext, context.checkout),
      sourceId: source || undefined,
      returnUrl: `${pageContext.origin}${context.path}/return`,
    };
    await change(pageContext, context, (tx, basket) => payCheckout(tx, basket, intent));
    const payment = await settled(pageContext, context.checkout, 'orBank');
    return payment?.actionUrl && !payment.stopping ? redirect(payment.actionUrl) : undefined;
  },

  async cancel(pageContext, { checkout }) {
    await commit(pageContext, async (tx) => {
      const payment = await latestPayment(tx, await lockCheckout(tx, checkout));
      if (payment && isInFlight(payment)) await requestCancel(tx, payment);
    });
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
  // The shopper can be back from the bank before its event is, so the processor is asked at once.
  page('GET', '/return', 'returnToCheckout', async (pageContext, { checkout, path }) => {
    const payment = await latestPayment(pageContext.database, checkout);
    if (payment && isInFlight(payment))
      await commit(pageContext, (tx) => tx.enqueue(wake('payment', payment, 'shopper returned')));
    return redirect(path);
  }),
];
