import { expect } from 'vitest';
import { operationsOfOrder } from '../../db/processors/operations.ts';
import { getValidation } from '../../db/validations/validations.ts';
import { succeeded } from './client.ts';
import { dashboardOf } from './dashboard.ts';
import { ENGLISH } from './desk.ts';
import { card, unique } from './shop.ts';

/** Stands in every text of the furnished shop, so that a leak of any of them shows. */
export const SECRET = 'owner-only';

/** Gives a shop one of everything, all of it at rest, and returns the ids. */
export async function furnish(shop) {
  const customer = await shop.customer({ firstName: SECRET });
  await succeeded(shop.put('/v1/sites/outlet', { name: SECRET }));
  await succeeded(shop.put('/v1/currencies/stars', { digits: 1 }));
  await succeeded(shop.put('/v1/exchange-rates/USD/stars', { rate: 2 }));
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
  const admin = await shop.staff('admin');
  const [user] = (await admin.read('users')).items;
  const reason = { id: 'late', active: true, description: SECRET, readableDescription: SECRET };
  await succeeded(admin.post('organizations', { id: 'guild', name: SECRET }));
  await succeeded(admin.post('appeasementTypes', { id: 'shipping', displayName: SECRET }));
  await succeeded(admin.post('reasons?type=appeasementReason', reason, ENGLISH));
  await succeeded(
    admin.put(
      'itemTypes/appeasement',
      { specifications: [{ id: 'x_note', type: 'shortText', label: SECRET }] },
      ENGLISH,
    ),
  );
  await succeeded(admin.put('appeasementEmail', { subject: SECRET }));
  await succeeded(
    admin.put('appeasementPolicies', {
      policies: [{ kind: 'percentOfOrder', percent: 90, agents: [SECRET] }],
    }),
  );
  const returning = {
    orderId: paid.orderId,
    returnItems: [{ commerceItemId: 'l1', quantityToReturn: 1 }],
  };
  const returned = await succeeded(admin.post('returnRequests', returning));
  const credit = { customerId: customer, amount: 1, currency: 'USD', reason: SECRET };
  const concession = await succeeded(
    (await shop.staff('admin', 'agent')).post('concessions/credits', credit),
  );
  const saved = await shop.savedCard();
  const monthly = {
    kind: 'membership',
    orderId: await shop.order('5'),
    sourceId: saved.sourceId,
    interval: 'month',
  };
  const plan = await succeeded(shop.post('/v1/plans', monthly));
  const wallet = await shop.account('storeCredit', '9', { cashOut: true });
  const cashing = { accountId: wallet.id, amount: 1, token: 'tok_ok' };
  const payout = await succeeded(shop.post('/v1/payouts', cashing));
  const outside = await succeeded(
    shop.post('/v1/gift-cards/generate', { currency: 'USD', processor: 'sandbox' }),
  );
  const refunded = { merchantId: shop.merchantId, id: (await shop.paidOrder()).orderId };
  const [{ reference }] = await operationsOfOrder(shop.stack.parts.database, refunded);
  const reconciliation = await succeeded(
    shop.post(
      `/v1/processors/${shop.processorId}/reconciliations?from=2020-01-01`,
      `id,amount,currency\n${reference},-1,USD`,
    ),
  );
  const checkout = await succeeded(
    shop.post('/v1/checkout-sessions', { orderId: await shop.order() }),
  );
  await succeeded(
    shop.put('/v1/sites/outlet/sign-on', { url: shop.stack.sandboxUrl, companyId: SECRET }),
  );
  await succeeded(
    shop.put('/v1/pricing', {
      baseCountry: 'US',
      baseCurrency: 'USD',
      currencies: { USD: { factor: 1, format: { symbol: SECRET } } },
    }),
  );
  const [item] = (await shop.read('/v1/attention')).data;
  const disputed = await shop.paidOrder();
  await dashboardOf(shop).dispute(disputed.orderId);
  await expect
    .poll(() => shop.read(`/v1/orders/${disputed.orderId}`))
    .toMatchObject({ reserved: '0.00' });
  const [dispute] = (await shop.read('/v1/disputes')).data;
  await shop.endpoint('validation', () => 202, { postponed: true });
  const waiting = await shop.pay(await shop.order());
  await expect.poll(() => shop.read('/v1/events?state=pending')).toMatchObject({ data: [] });
  const [event] = (await shop.read('/v1/events')).data;
  const generated = {
    account: account.id,
    payment: waiting.id,
    validation: waiting.validationId,
    refund: refund.id,
    part: refund.parts[0].id,
    dispute: dispute.id,
    event: event.id,
    appeasement: appeasement.id,
    user: user.id,
    processor: shop.processorId,
    source: saved.sourceId,
    plan: plan.id,
    payout: payout.id,
    outside: outside.id,
    reconciliation: reconciliation.id,
    item: item.id,
    key: (await shop.read('/v1/keys')).data[0].id,
    checkout: checkout.id,
    return: returned.id,
    concession: concession.id,
  };
  return {
    ...generated,
    generated: Object.values(generated),
    customer,
    order: paid.orderId,
    draft,
    returning,
    monthly,
    cashing,
    credit,
    code: account.code,
    validationNumber: (
      await getValidation(shop.stack.parts.database, { ...shop, id: waiting.validationId })
    ).number,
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
  const returns = (api) => ({
    [`${api}CreateReturn`]: { body: ids.returning },
    [`${api}InitiateReturn`]: { body: ids.returning },
    [`${api}CalculateRefund`]: { body: ids.returning },
    [`${api}GetReturn`]: at(ids.return),
    [`${api}ListOrderReturns`]: at(orderId),
    [`${api}ListReturns`]: own(),
  });
  const onBoth = (api) => ({
    ...appeasements(api),
    ...returns(api),
    [`${api}UpdateReturn`]: { ...at(ids.return), body: { op: 'cancel' } },
    [`${api}ReceiveReturn`]: at(ids.return),
    [`${api}CalculateRemainingRefund`]: at(ids.return),
    [`${api}GetAppeasementType`]: at('shipping'),
    [`${api}GetItemType`]: own(at('appeasement')),
    ...Object.fromEntries(
      [
        'ListAppeasements',
        'ListReturnStates',
        'ListAppeasementTypes',
        'ListAppeasementTypesAsPrinted',
        'GetPolicies',
        'Verify',
        'Refresh',
      ].map((name) => [`${api}${name}`, own()]),
    ),
  });
  const directory = (noun, id) => ({
    [`adminGet${noun}`]: at(id),
    [`adminUpdate${noun}`]: { ...at(id), body: { active: false } },
    [`adminDelete${noun}`]: at(id),
    [`adminList${noun}s`]: own(),
  });
  const query = '?type=appeasementReason&id=late';
  const reason = { id: 'late', active: false, description: 'Mine', readableDescription: 'Mine' };
  const lines = [{ id: 'l', name: 'Cup', quantity: 1, unitPrice: 1 }];
  return {
    getCustomer: at(ids.customer),
    exportCustomer: at(ids.customer),
    eraseCustomer: at(ids.customer),
    exportGuest: at(orderId),
    eraseGuest: at(orderId),
    giveRefund: { body: { orderId, amount: 1 } },
    giveValue: { body: ids.credit },
    approveConcession: at(ids.concession),
    rejectConcession: at(ids.concession),
    listConcessions: own(),
    amendPolicies: own({ body: {} }),
    adminResetTotp: at(ids.user),
    // These name no record, and can reach none but the caller's own login.
    changeOwnPassword: {
      refused: 400,
      body: { currentPassword: 'wrong', newPassword: 'a long enough password' },
    },
    startTotpEnrolment: { refused: 400, body: { password: 'wrong' } },
    completeTotpEnrolment: { refused: 409, body: { enrolmentToken: 'wrong', code: '123456' } },
    getOrder: at(orderId),
    getAccount: at(ids.account),
    getPayment: at(ids.payment),
    getRefund: at(ids.refund),
    getDispute: at(ids.dispute),
    acceptDispute: { ...at(ids.dispute), body: {} },
    syncProcessor: { ...at(ids.processor), body: {} },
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
    previewAppeasement: { body: draft },
    approveAppeasement: at(ids.appeasement),
    rejectAppeasement: at(ids.appeasement),
    retryAppeasementRefund: at(ids.appeasement, 'line'),
    cancelAppeasementRefund: at(ids.appeasement, 'line'),
    creditAccount: { ...at(ids.account), body: { amount: 1 } },
    changeAccount: { ...at(ids.account), body: { active: false } },
    getAccountHistory: at(ids.account),
    activateGiftCard: { body: { code: ids.code } },
    rechargeGiftCard: { body: { code: ids.code, amount: 1 } },
    getGiftCardBalance: { body: { code: ids.code } },
    getGiftCardOperation: at(ids.outside),
    createPayout: { body: ids.cashing },
    getPayout: at(ids.payout),
    getSource: at(ids.source),
    cancelSource: at(ids.source),
    attachSource: at(ids.customer, ids.source),
    detachSource: at(ids.customer, ids.source),
    createPlan: { body: ids.monthly },
    getPlan: at(ids.plan),
    changePlan: { ...at(ids.plan), body: { price: 6 } },
    cancelPlan: at(ids.plan),
    getProcessor: at(ids.processor),
    changeProcessor: { ...at(ids.processor), body: { active: false } },
    retireProcessor: at(ids.processor),
    reconcile: { ...at(ids.processor), body: 'id,amount' },
    getReconciliation: at(ids.reconciliation),
    listFindings: at(ids.reconciliation),
    bookFinding: at(ids.reconciliation, '2'),
    releaseOrderHold: at(orderId),
    settleAttention: { ...at(ids.item), body: { reason: 'Done' } },
    ...Object.fromEntries(
      [
        'listPayouts',
        'listSources',
        'listPlans',
        'listDisputes',
        'listProcessors',
        'listReconciliations',
        'reverseUnused',
      ].map((name) => [name, own()]),
    ),
    generateGiftCard: own({ body: { currency: 'USD' } }),
    createSource: own({ body: { type: 'creditCard', currency: 'USD', token: 'tok_ok' } }),
    createProcessor: own({
      body: {
        name: 'second',
        kind: 'stripe',
        active: false,
        settings: { apiUrl: stack.sandboxUrl },
        secrets: { apiKey: 'sk_test_1' },
      },
    }),
    createShopperToken: at(ids.customer),
    createCheckoutSession: { body: { orderId } },
    getCheckoutSession: at(ids.checkout),
    expireCheckoutSession: at(ids.checkout),
    createDropInSession: {
      body: { currency: 'USD', customerId: ids.customer, items: [{ price: 1 }] },
    },
    getSignOn: at('outlet'),
    putSignOn: { ...at('outlet'), body: { url: stack.sandboxUrl } },
    deleteSignOn: at('outlet'),
    getPricing: own(),
    getCertificate: own(),
    listKeys: own(),
    createKey: own({ body: { name: 'Mine', scopes: ['read'] } }),
    rotateKey: at(ids.key),
    revokeKey: at(ids.key),
    listCalls: own({ query: `?subjectId=${ids.validation}` }),
    yapayDecideValidation: { body: { validationId: ids.validationNumber, success: true } },
    getCountryCurrency: own(),
    convertPrices: own({ body: { countryCode: 'US', prices: [{ id: 1, price: 1 }] } }),
    putPricing: own({ body: { baseCountry: 'DE', baseCurrency: 'EUR' } }),
    ...Object.fromEntries(
      ['agent', 'store', 'merchant'].map((api) => [
        `${api}CalculateRemainingBalance`,
        { body: { orderId } },
      ]),
    ),
    listExchangeRates: own(),
    adminListExchangeRates: own(),
    getClientConfiguration: own(),
    putClientConfiguration: own({ body: { createOrderForLoggedInAtCheckout: true } }),
    adminCreateCurrency: own({ body: { currencyCode: 'stars' } }),
    adminSetExchangeRate: own({
      body: { sourceCurrency: 'USD', targetCurrency: 'stars', exchangeRate: 3 },
    }),
    putExchangeRate: own({ ...at('USD', 'stars'), body: { rate: 4 } }),
    deleteExchangeRate: own(at('USD', 'stars')),
    ...onBoth('agent'),
    ...onBoth('admin'),
    ...returns('store'),
    ...directory('User', ids.user),
    ...directory('Site', 'outlet'),
    ...directory('Organization', 'guild'),
    updateAppeasementType: { ...at('shipping'), body: { active: false } },
    agentGetReason: { ...at('late'), query },
    updateReason: { query, body: reason },
    deleteReason: { query },
    deleteItemTypeProperty: at('appeasement', 'x_note'),
    agentListReasons: own({ query }),
    adminListReasons: own({ query: '?type=appeasementReason' }),
    getEmailTemplate: own(),
    listAudit: own(),
    createReason: own({ query, body: reason }),
    createAppeasementType: own({ body: { id: 'shipping', displayName: 'Mine' } }),
    updateItemType: own({
      ...at('appeasement'),
      body: { specifications: [{ id: 'x_note', type: 'number' }] },
    }),
    changeEmailTemplate: own({ body: { enabled: false } }),
    putPolicies: own({ body: { policies: [] } }),
    adminCreateUser: own({
      body: { username: unique('new'), password: 'a long enough password', role: 'agent' },
    }),
    adminCreateSite: own({ body: { id: 'outlet', name: 'Mine' } }),
    adminCreateOrganization: own({ body: { id: 'guild', name: 'Mine' } }),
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
    putEndpoint: own({ ...at('dataValidation'), body: { url: stack.sandboxUrl } }),
    validateData: own({ body: { dataPoints: [{ name: 'a', value: 'b' }] } }),
    putSite: own({ ...at('outlet'), body: { name: 'Mine' } }),
    putPointsCurrency: own({ ...at('stars'), body: { digits: 2 } }),
    putCustomer: own({ ...at(ids.customer), body: {} }),
    putOrder: own({ ...at(orderId), body: { currency: 'EUR', lines } }),
    agentLogout: own(),
    adminLogout: own(),
  };
}
