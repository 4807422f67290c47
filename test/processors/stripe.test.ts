/** Stripe through the HTTP API. The connector's own cases are in the two files beside this one. */
import { describe, expect, test } from 'vitest';
import { refusal, succeeded } from '../support/client.ts';
import { card } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';
import { signed, stripeStandIn } from '../support/stripe.ts';

const stack = useStack();
const returnUrl = 'https://shop.example/back';

async function scene() {
  const shop = await stack.shop();
  return { shop, stripe: await (await stripeStandIn()).connect(shop) };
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
  await expect.poll(() => shop.paymentState(payment), { timeout: 10_000 }).toBe(state);
});

test('a hosted card is paid on Stripe Checkout, which is closed if the payment is canceled', async () => {
  const { shop, stripe } = await scene();
  const start = async () =>
    shop.pay(await shop.order(), [{ type: 'card', hosted: true }], { returnUrl });
  const [paid, dropped] = [await start(), await start()];
  stripe.customer.pay(paid.actionUrl);
  await stripe.deliver();
  await expect.poll(() => shop.paymentState(paid), { timeout: 10_000 }).toBe('captured');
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
      .poll(read, { timeout: 10_000 })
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
});

test('a plan starts on a card that needs 3-D Secure, and the customer confirms once', async () => {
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
