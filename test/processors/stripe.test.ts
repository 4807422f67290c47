/** Stripe through the HTTP API. The connector's own cases are in the two files beside this one. */
import { describe, expect, test } from 'vitest';
import { refusal, succeeded } from '../support/client.ts';
import { card, from } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';
import { signed, stripeStandIn } from '../support/stripe.ts';
import { usd } from '../support/stripe-connector.ts';

const stack = useStack();
const returnUrl = 'https://shop.example/back';

async function scene() {
  const shop = await stack.shop();
  return { shop, stripe: await (await stripeStandIn()).connect(shop) };
}

/** An order of 100 with one card on it, which is only authorized unless `details` say otherwise. */
async function cardScene(details = { capture: 'manual' }, { saved = false } = {}) {
  const { shop, stripe } = await scene();
  const tender = saved ? (await shop.savedCard(stripe.token())).tender : card(stripe.token());
  const orderId = await shop.order();
  const payment = await shop.pay(orderId, [tender], details);
  return {
    shop,
    stripe,
    orderId,
    payment,
    intent: payment.tenders[0].reference,
    capture: (amount, via = shop) => via.post(`/v1/payments/${payment.id}/captures`, { amount }),
    order: () => shop.read(`/v1/orders/${orderId}`),
    state: () => shop.paymentState(payment),
  };
}

test.each([
  [true, 'captured'],
  [false, 'failed card_declined'],
])('3-D Secure that ends in %s is learned from a signed event', async (passes, state) => {
  const { shop, stripe } = await scene();
  const payment = await shop.pay(await shop.order(), [card(stripe.token('challenged'))], {
    returnUrl,
  });
  stripe.customer.authenticate(payment.actionUrl, passes);
  const forged = signed(stripe.account.all('event').at(-1), 'whsec_other');
  expect(await refusal(stripe.send(forged))).toBe('401 invalid_signature');
  await stripe.deliver();
  await expect.poll(() => shop.paymentState(payment)).toBe(state);
});

test('a hosted card is paid on Stripe Checkout, which is closed if the payment is canceled', async () => {
  const { shop, stripe } = await scene();
  const start = async () =>
    shop.pay(await shop.order(), [{ type: 'card', hosted: true }], { returnUrl });
  const [paid, dropped] = [await start(), await start()];
  stripe.customer.pay(paid.actionUrl);
  await stripe.deliver();
  await expect.poll(() => shop.paymentState(paid)).toBe('captured');
  await succeeded(shop.post(`/v1/payments/${dropped.id}/cancel`));
  await expect
    .poll(() => stripe.account.all('checkout.session').map(({ status }) => status))
    .toEqual(['complete', 'expired']);
  await stripe.deliver();
  expect([stripe.books(), await shop.attention()]).toEqual([{ held: 0, kept: 10_000 }, []]);
});

test('a refund that fails later is reversed in the ledger, and gets an attention item', async () => {
  const { shop, stripe } = await scene();
  const { orderId } = await shop.paidOrder('100', [card(stripe.token())]);
  const { id, parts } = await succeeded(shop.refund(orderId, '40'));
  await stripe.dashboard.failRefund(parts[0].reference);
  await stripe.deliver();
  await expect
    .poll(() => shop.read(`/v1/refunds/${id}`))
    .toMatchObject({ state: 'failed', parts: [{ failureCode: 'expired_or_canceled_card' }] });
  expect([await shop.refundable(orderId), await shop.attention()]).toEqual([
    '100.00',
    ['refundFailed'],
  ]);
});

describe('saving a card that needs 3-D Secure', () => {
  async function saving() {
    const { shop, stripe } = await scene();
    const { customerId, sourceId, tender } = await shop.savedCard(stripe.token('challenged'), {
      returnUrl,
    });
    const read = () => shop.read(`/v1/sources/${sourceId}`);
    return { shop, stripe, customerId, tender, read, waiting: await read() };
  }

  test('waits for the customer, and can then be charged without them', async () => {
    const { shop, stripe, customerId, tender, read, waiting } = await saving();
    expect(waiting).toMatchObject({ state: 'requires_action', reusable: false, customerId });
    const orderId = await shop.order();
    expect(await refusal(shop.post('/v1/payments', { orderId, tenders: [tender] }))).toMatch(
      '409 source_not_chargeable',
    );
    const repeated = shop.post(`/v1/customers/${customerId}/sources/${waiting.id}`);
    expect(await succeeded(repeated)).toEqual(waiting);
    stripe.customer.authenticate(waiting.actionUrl);
    await stripe.deliver();
    await expect
      .poll(read)
      .toMatchObject({ state: 'chargeable', reusable: true, customerId, actionUrl: null });
    const payment = await shop.pay(orderId, [tender], { capture: 'manual', returnUrl });
    stripe.customer.authenticate(payment.actionUrl);
    await stripe.deliver();
    await expect.poll(() => shop.paymentState(payment)).toBe('authorized');
    for (const amount of ['40', '60'])
      await succeeded(shop.post(`/v1/payments/${payment.id}/captures`, { amount }));
    expect(stripe.books()).toEqual({ held: 0, kept: 10_000 });
  });

  test("is not the customer's if they fail it", async () => {
    const { stripe, read, waiting } = await saving();
    stripe.customer.authenticate(waiting.actionUrl, false);
    await stripe.deliver();
    await expect.poll(read).toMatchObject({ state: 'failed', reusable: false, customerId: null });
  });
});

test('erasing a customer detaches their card, once Stripe is up, and their order can still be refunded', async () => {
  let isDown = true;
  const shop = await stack.shop();
  const stripe = await stripeStandIn(({ action }, forward) =>
    isDown && action === 'payment_methods/detach' ? 503 : forward(),
  );
  await stripe.connect(shop);
  const method = stripe.token();
  const { customerId, tender } = await shop.savedCard(method);
  const { orderId } = await shop.paidOrder('100', [tender], { customerId });
  const erase = async () => (await shop.delete(`/v1/customers/${customerId}`)).status;
  await expect.poll(erase).toBe(503);
  isDown = false;
  expect([await erase(), stripe.account.get(method).customer, await shop.attention()]).toEqual([
    204,
    null,
    [],
  ]);
  await succeeded(shop.refund(orderId, '30'));
  expect(stripe.books(orderId).kept).toBe(7000);
});

test('a card that cannot be saved says whose fault that is', async () => {
  const { shop, stripe } = await scene();
  const source = { type: 'creditCard', currency: 'USD', token: stripe.token('refused') };
  const { id } = await succeeded(shop.post('/v1/sources', source));
  const path = `/v1/customers/${await shop.customer()}/sources/${id}`;
  stripe.fail('customers', { status: 401 });
  expect([await refusal(shop.post(path)), await refusal(shop.post(path))]).toEqual([
    '409 processor_credentials_refused',
    '409 source_not_reusable',
  ]);
  expect(await shop.attention()).toEqual(['processorFault']);
});

test('45: a plan starts on a card that needs 3-D Secure, and the customer confirms once', async () => {
  const { shop, stripe } = await scene();
  const { sourceId } = await shop.savedCard(stripe.token('challenged'));
  const orderId = await shop.order();
  const terms = { kind: 'instalments', orderId, sourceId, interval: 'month', count: 2, returnUrl };
  const { status, body: plan } = await shop.post('/v1/plans', terms);
  expect([status, plan.state, plan.paid]).toEqual([202, 'active', 0]);
  expect((await shop.read(`/v1/plans?orderId=${orderId}`)).data).toEqual([plan]);
  stripe.customer.authenticate(plan.actionUrl);
  await stripe.deliver();
  const read = () => shop.read(`/v1/plans/${plan.id}`);
  await expect.poll(read).toMatchObject({ paid: 1, actionUrl: null });
  const nextAt = new Date(Date.now() + 1000).toISOString();
  await succeeded(shop.put(`/v1/plans/${plan.id}`, { nextAt }));
  await expect.poll(read).toMatchObject({ paid: 2, state: 'completed' });
  expect(stripe.books()).toEqual({ held: 0, kept: 10_000 });
  expect(stripe.sent('payment_intents/confirm').map(({ form }) => form)).toMatchObject([
    { return_url: returnUrl, setup_future_usage: 'off_session' },
    { off_session: 'true' },
  ]);
});

describe('what happens at Stripe', () => {
  test('40: a chargeback leaves nothing to make amends with, until it is won', async () => {
    const { shop, stripe } = await scene();
    const customerId = await shop.customer();
    const { orderId, payment } = await shop.paidOrder('100', [card(stripe.token())], {
      customerId,
    });
    const [{ id: paymentGroupId, reference }] = payment.tenders;
    const dispute = await stripe.dashboard.dispute(reference, usd('100'));
    await stripe.deliver();
    const appeasementRefunds = [{ refundType: 'storeCredit', amount: '100', paymentGroupId }];
    const supervisor = await shop.staff('supervisor');
    const appease = () => supervisor.post('appeasements/submit', { orderId, appeasementRefunds });
    expect([(await appease()).status, await shop.refundable(orderId)]).toEqual([409, '0.00']);
    expect((await shop.read(`/v1/disputes?orderId=${orderId}`)).data).toMatchObject([
      { state: 'open', url: `https://dashboard.stripe.com/test/disputes/${dispute}` },
    ]);
    await stripe.dashboard.decideDispute(dispute, 'won');
    await stripe.deliver();
    await expect.poll(() => shop.refundable(orderId)).toBe('100.00');
    await succeeded(appease());
  });

  test('41: a refund in the dashboard counts once, by its events and by the sync, beside ours', async () => {
    const { shop, stripe, orderId, intent, order } = await cardScene({});
    await stripe.dashboard.refund(intent, usd('60'));
    await stripe.deliver();
    expect(await shop.refundable(orderId)).toBe('40.00');
    await succeeded(shop.refund(orderId, '10'));
    await stripe.deliver();
    await stripe.dashboard.refund(intent, usd('5'));
    await succeeded(shop.post(`/v1/processors/${stripe.processorId}/sync`));
    await expect.poll(order).toMatchObject({ paid: '100.00', refunded: '75.00', reserved: '0.00' });
    expect([await shop.refundable(orderId), await shop.attention()]).toEqual(['25.00', []]);
  });

  test.each([
    ['100', '100.00', 'captured'],
    ['70', '70.00', 'captured capture_failed'],
  ])('42: our capture finds that %s was captured in the dashboard', async (amount, paid, end) => {
    const { stripe, intent, capture, order, state } = await cardScene();
    await stripe.dashboard.capture(intent, usd(amount));
    await succeeded(capture('100'));
    await expect.poll(state).toBe(end);
    await stripe.deliver();
    expect((await order()).paid).toBe(paid);
  });

  test('43: a hold that lapses is made again on a saved card', async () => {
    const { stripe, intent, capture, state } = await cardScene(undefined, { saved: true });
    await stripe.dashboard.lapse(intent);
    await stripe.deliver();
    await expect.poll(() => stripe.books().held).toBe(10_000);
    await succeeded(capture('100'));
    await expect.poll(state).toBe('captured');
    expect(stripe.books()).toEqual({ held: 0, kept: 10_000 });
  });

  test('43: and is shown as gone on one that is not saved', async () => {
    const { stripe, intent, state, order } = await cardScene();
    await stripe.dashboard.lapse(intent);
    await stripe.deliver();
    await expect.poll(state).toMatch(/^(failed|canceled)/);
    expect([(await order()).due, stripe.sent('payment_intents').length]).toEqual(['100.00', 1]);
  });
});

describe('a card that is not saved', () => {
  test('44: its first capture says that it is the last', async () => {
    const { stripe, capture, order } = await cardScene();
    expect(await succeeded(capture('40'))).toMatchObject({
      state: 'captured',
      captures: [{ final: true }],
    });
    expect([(await capture('60')).status, (await order()).due, stripe.books()]).toEqual([
      409,
      '60.00',
      { held: 0, kept: 4000 },
    ]);
  });

  test("its payment expires with Stripe's hold", async () => {
    const { shop, stripe } = await scene();
    stripe.account.holdSeconds = 2 * 86_400;
    const payment = await shop.pay(await shop.order(), [card(stripe.token())], {
      capture: 'manual',
    });
    const [{ payment_method_details }] = stripe.account.all('charge');
    expect(Date.parse(payment.expiresAt) / 1000).toBe(payment_method_details.card.capture_before);
  });

  test('it is kept for a captureAt that outlasts the hold', async () => {
    const captureAt = new Date(Date.now() + 30 * 86_400_000).toISOString();
    const { stripe, intent, capture, state } = await cardScene({ captureAt });
    await stripe.dashboard.lapse(intent);
    await stripe.deliver();
    await succeeded(capture('100'));
    await expect.poll(state).toBe('captured');
    expect(stripe.books()).toEqual({ held: 0, kept: 10_000 });
  });
});

describe('whose fault it was', () => {
  test('46: a refused key is no declined card, and does not end a hold', async () => {
    const { shop, stripe, capture, state } = await cardScene();
    stripe.fail('payment_intents/capture', { status: 401 });
    await succeeded(capture('100'));
    await expect.poll(state).toBe('captured');
    stripe.fail('payment_intents', { status: 401, times: 99 });
    const { failure } = await shop.pay(await shop.order(), [card(stripe.token())]);
    expect([failure.code, await shop.attention(), stripe.books()]).toEqual([
      'processor_credentials_refused',
      ['processorFault'],
      { held: 0, kept: 10_000 },
    ]);
  });

  test("47: a split leaves the card Stripe's minimum", async () => {
    const { shop, stripe } = await scene();
    const gift = from(await shop.account('giftCard', '25'));
    const { payment } = await shop.paidOrder('25.30', [gift, card(stripe.token())]);
    expect(payment.tenders.map(({ amount }) => amount)).toEqual(['24.80', '0.50']);
  });
});

describe('48: a 500 that Stripe replays', () => {
  test('on a capture is resolved under a new key', async () => {
    const { shop, stripe, capture } = await cardScene();
    stripe.fail('payment_intents/capture');
    expect((await succeeded(capture('100'))).state).toBe('captured');
    await stripe.deliver();
    expect([stripe.books(), await shop.attention()]).toEqual([{ held: 0, kept: 10_000 }, []]);
  });

  test('on every capture is flagged, and resolved when Stripe is well again', async () => {
    const { shop, stripe, capture, state } = await cardScene();
    const mend = stripe.fail('payment_intents/capture', { times: 99 });
    await succeeded(capture('100', await shop.impatient()));
    await expect.poll(() => shop.attention()).toEqual(['outcomeUnknown']);
    mend();
    await expect.poll(state).toBe('captured');
    expect(await shop.attention()).toEqual([]);
  });

  test('on a refund is flagged and stays reserved, until Stripe carries it out after all', async () => {
    const { shop, stripe, orderId, intent, order } = await cardScene({});
    stripe.fail('refunds');
    await succeeded((await shop.impatient()).refund(orderId, '40'));
    await expect.poll(() => shop.attention()).toEqual(['outcomeUnknown']);
    expect([await shop.refundable(orderId), stripe.books().kept]).toEqual(['60.00', 10_000]);
    const metadata = { tenderflow_key: stripe.sent('refunds')[0].headers['idempotency-key'] };
    stripe.account.refund({ payment_intent: intent, amount: 4000, metadata });
    await stripe.deliver();
    await expect.poll(order).toMatchObject({ refunded: '40.00', reserved: '0.00' });
    expect([await shop.attention(), stripe.books().kept]).toEqual([[], 6000]);
  });

  test('on a confirmation is flagged, and the intent is canceled with the payment', async () => {
    const { shop, stripe } = await scene();
    stripe.fail('payment_intents/confirm');
    const payment = await (await shop.impatient()).pay(await shop.order(), [card(stripe.token())]);
    await expect.poll(() => shop.attention()).toEqual(['outcomeUnknown']);
    await succeeded(shop.post(`/v1/payments/${payment.id}/cancel`));
    await expect
      .poll(() => stripe.account.all('payment_intent'))
      .toMatchObject([{ status: 'canceled' }]);
    await stripe.deliver();
    expect(await shop.attention()).toEqual([]);
  });
});
