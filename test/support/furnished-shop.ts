import { expect } from 'vitest';
import { succeeded } from './client.ts';
import { card } from './shop.ts';

/** Stands in every text of the furnished shop, so that a leak of any of them shows. */
export const SECRET = 'owner-only';

/** Gives a shop one of everything, all of it at rest, and returns the ids. */
export async function furnish(shop) {
  const customer = await shop.customer({ firstName: SECRET });
  await succeeded(shop.put('/v1/sites/outlet', { name: SECRET }));
  await succeeded(shop.put('/v1/currencies/stars', { digits: 1 }));
  await shop.endpoint('result');
  const account = await shop.account('giftCard', '10', { customerId: customer });
  const paid = await shop.paidOrder('100', [card('tok_first_refund_fails')], {
    customerId: customer,
  });
  const refund = await succeeded(shop.refund(paid.orderId, '5', { reason: SECRET }));
  const draft = {
    orderId: paid.orderId,
    notes: SECRET,
    appeasementRefunds: [{ refundType: 'externalRefund', amount: 1 }],
  };
  const appeasement = await succeeded((await shop.login('agent')).post('appeasements', draft));
  await shop.endpoint('validation', () => 202, { postponed: true });
  const waiting = await shop.pay(await shop.order());
  await expect
    .poll(() => shop.read('/v1/events'))
    .toMatchObject({ data: [{ state: 'delivered' }, { state: 'delivered' }] });
  const [event] = (await shop.read('/v1/events')).data;
  const generated = {
    account: account.id,
    payment: waiting.id,
    validation: waiting.validationId,
    refund: refund.id,
    part: refund.parts[0].id,
    event: event.id,
    appeasement: appeasement.id,
  };
  return {
    ...generated,
    generated: Object.values(generated),
    customer,
    order: paid.orderId,
    draft,
  };
}

/**
 * For each route, a well-formed request that names the shop's records. Another merchant must get
 * 404, or, where the route is marked `own`, an answer about its own data alone. They are tried in this
 * order, so the writes that give the other merchant a record under the same id come last.
 */
export function attemptsOn(ids, stack) {
  const { order: orderId, draft } = ids;
  const at = (...params) => ({ params });
  const own = (details = {}) => ({ own: true, ...details });
  const part = { params: [ids.refund, ids.part], body: {} };
  const appeasements = (api) => ({
    [`${api}CreateAppeasement`]: { body: draft },
    [`${api}GetAppeasement`]: at(ids.appeasement),
    [`${api}UpdateAppeasement`]: { ...at(ids.appeasement), body: { notes: 'changed' } },
    [`${api}DeleteAppeasement`]: at(ids.appeasement),
  });
  const lines = [{ id: 'l', name: 'Cup', quantity: 1, unitPrice: 1 }];
  return {
    getCustomer: at(ids.customer),
    getOrder: at(orderId),
    getAccount: at(ids.account),
    getPayment: at(ids.payment),
    getRefund: at(ids.refund),
    getValidation: at(ids.validation),
    getEvent: at(ids.event),
    getEndpoint: at('result'),
    getSite: at('outlet'),
    createAccount: {
      body: { type: 'giftCard', currency: 'USD', amount: 1, customerId: ids.customer },
    },
    createPayment: { body: { orderId, tenders: [card()] } },
    capturePayment: at(ids.payment),
    cancelPayment: at(ids.payment),
    createRefund: { body: { orderId, amount: 1 } },
    completeRefundPart: part,
    retryRefundPart: part,
    cancelRefundPart: part,
    decideValidation: { ...at(ids.validation), body: { approved: true } },
    resendEvent: at(ids.event),
    initiateAppeasement: { body: { orderId } },
    submitAppeasement: { body: { id: ids.appeasement } },
    submitAppeasementAsPrinted: { body: draft },
    ...appeasements('agent'),
    ...appeasements('admin'),
    listAccounts: own({ query: `?customerId=${ids.customer}` }),
    listPayments: own(),
    listRefunds: own({ query: `?orderId=${orderId}` }),
    listEndpoints: own(),
    listValidations: own(),
    listEvents: own(),
    listAttention: own(),
    getSettings: own(),
    checkLedger: own(),
    deleteEndpoint: own(at('validation')),
    changeSettings: own({ body: { settleAppeasementsOutside: true } }),
    putEndpoint: own({ ...at('result'), body: { url: stack.sandboxUrl } }),
    putSite: own({ ...at('outlet'), body: { name: 'Mine' } }),
    putPointsCurrency: own({ ...at('stars'), body: { digits: 2 } }),
    putCustomer: own({ ...at(ids.customer), body: {} }),
    putOrder: own({ ...at(orderId), body: { currency: 'EUR', lines } }),
  };
}
