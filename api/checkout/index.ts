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
  pay,
  removeAccount,
} from '../actions/checkout/shopping.ts';
import { ownGiftCard } from '../actions/gift-codes.ts';
import { commit, outcome } from '../http/acting.ts';
import { attempt, type Page, redirect, type Visit } from '../pages/page.tsx';
import { acceptedAnswers } from './custom-fields.ts';
import { type Scene, sceneOf, settled, show } from './scene.tsx';

type Action = (visit: Visit, scene: Scene) => Promise<Response | undefined>;

/** A change that comes too late, such as a second click on Pay, is dropped without a word. */
async function change(
  visit: Visit,
  { checkout, shopperId }: Scene,
  work: (tx: Tx, basket: Basket) => Promise<void>,
): Promise<undefined> {
  await commit(visit, async (tx) => {
    const basket = await loadBasket(tx, await lockCheckout(tx, checkout), shopperId, tx.now);
    if (isChangeable(basket, tx.now)) await work(tx, basket);
  });
}

const ACTIONS: Record<string, Action> = {
  async giftCard(visit, scene) {
    const { merchantId, orderId } = scene.checkout;
    const card = await ownGiftCard(visit, {
      merchantId,
      guesser: `order ${orderId}`,
      code: visit.form.code ?? '',
      field: 'code',
    });
    return change(visit, scene, (tx, basket) => applyGiftCard(tx, basket, card));
  },
  apply: (visit, scene) =>
    change(visit, scene, (tx, basket) =>
      applyAccount(tx, basket, visit.form.id ?? '', visit.form.amount ?? ''),
    ),
  remove: (visit, scene) =>
    change(visit, scene, (tx, basket) => removeAccount(tx, basket, visit.form.id ?? '')),
  removeCredit: (visit, scene) =>
    change(visit, scene, (tx, basket) => dropCredit(tx, basket, visit.form.id ?? '')),

  async applyCredit(visit, scene) {
    const { id = '' } = visit.form;
    await change(visit, scene, (tx, basket) => applyCredit(tx, basket, id));
    const load = (db: Db): Promise<Checkout> => getCheckout(db, scene.checkout);
    const { credits } = await outcome(
      visit,
      scene.checkout.id,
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

  async pay(visit, scene) {
    const { fingerprint = '', source } = visit.form;
    const intent = {
      fingerprint,
      answers: await acceptedAnswers(visit, scene.checkout),
      sourceId: source || undefined,
      returnUrl: `${visit.origin}${scene.path}/return`,
    };
    await change(visit, scene, (tx, basket) => pay(tx, basket, intent));
    const payment = await settled(visit, scene.checkout, 'orBank');
    return payment?.actionUrl && !payment.stopping ? redirect(payment.actionUrl) : undefined;
  },

  async cancel(visit, { checkout }) {
    await commit(visit, async (tx) => {
      const payment = await latestPayment(tx, await lockCheckout(tx, checkout));
      if (payment && isInFlight(payment)) await requestCancel(tx, payment);
    });
    await settled(visit, checkout);
    return undefined;
  },
};

function page(
  method: Page['method'],
  path: string,
  name: string,
  handle: (visit: Visit, scene: Scene) => Promise<Response>,
): Page {
  return {
    method,
    path: `/checkout/{token}${path}`,
    name,
    leadsAway: true,
    async handle(visit) {
      const checkout = await findCheckoutByToken(visit.database, visit.params.token ?? '');
      if (!checkout)
        throw new Refusal(
          'notFound',
          'not_found',
          'This checkout does not exist. Please go back to the shop.',
        );
      return handle(visit, await sceneOf(visit, checkout));
    },
  };
}

export const checkoutPages: Page[] = [
  page('GET', '', 'showCheckout', show),
  page('POST', '', 'actOnCheckout', (visit, scene) =>
    attempt(
      async () => {
        const name = visit.form.do ?? '';
        if (!Object.hasOwn(ACTIONS, name))
          throw invalid('invalid_request', 'The form was not understood.');
        return (await ACTIONS[name]?.(visit, scene)) ?? redirect(scene.path);
      },
      (fault) => show(visit, scene, fault),
    ),
  ),
  // The shopper can be back from the bank before its event is, so the processor is asked at once.
  page('GET', '/return', 'returnToCheckout', async (visit, { checkout, path }) => {
    const payment = await latestPayment(visit.database, checkout);
    if (payment && isInFlight(payment))
      await commit(visit, (tx) => tx.tell(wake('payment', payment, 'shopper returned')));
    return redirect(path);
  }),
];
