import { expect, test } from 'vitest';
import { stripeAmount } from '../../connectors/processors/stripe/amounts.ts';
import { isoCurrency } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import { succeeded } from '../support/client.ts';
import { card } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';
import { useLocalstripe } from '../support/stripe.ts';

const stack = useStack();
const localstripe = useLocalstripe();
const returnUrl = 'https://shop.example/back';

test.each([
  ['5', 'ISK', 500],
  ['5', 'UGX', 500],
  ['5.00', 'MGA', 5],
  ['5.20', 'MGA', null],
  ['90071992547409.93', 'USD', null],
])("%s %s is %s in Stripe's units", (text, code, units) => {
  expect(stripeAmount(Money.parse(text, isoCurrency(code), 'amount'))).toBe(units);
});

test('sends what Stripe needs: keys, cards only, the way back, and off_session for a later charge', async () => {
  const shop = await stack.shop();
  const { requests } = await localstripe.connect(shop);
  const { tender } = await shop.savedCard(await localstripe.token('4242424242424242'));
  const { id } = await shop.pay(await shop.order(), [tender], { capture: 'manual', returnUrl });
  for (const amount of ['40', '60'])
    await succeeded(shop.post(`/v1/payments/${id}/captures`, { amount }));
  const posts = requests.filter(({ method }) => method === 'POST');
  expect(new Set(posts.map(({ headers }) => headers['idempotency-key'] ?? '')).size).toBe(
    posts.length,
  );
  const sent = (ending) =>
    posts.filter(({ path }) => path.endsWith(ending)).map(({ form }) => form);
  expect(sent('payment_intents')).toMatchObject(
    ['10000', '6000'].map((amount) => ({
      amount,
      customer: expect.stringMatching(/^cus_/),
      capture_method: 'manual',
      'allowed_payment_method_types[0]': 'card',
    })),
  );
  expect(sent('confirm')).toEqual([{ return_url: returnUrl }, { off_session: 'true' }]);
});

test.each([
  [true, 'payment_intent.amount_capturable_updated', 'captured'],
  [false, 'payment_intent.payment_failed', 'failed card_declined'],
])('3-D Secure that ends in %s is learned from a signed event', async (success, type, state) => {
  const shop = await stack.shop();
  const stripe = await localstripe.connect(shop);
  const payment = await shop.pay(
    await shop.order(),
    [card(await localstripe.token('4000002500003155'))],
    { returnUrl: 'https://shop.example/back' },
  );
  const path = stripe.requests.at(-1).path.replace('/confirm', '');
  const { client_secret } = await localstripe.api.read(path);
  const intent = await succeeded(
    localstripe.api.post(`${path}/_authenticate`, new URLSearchParams({ client_secret, success })),
  );
  expect([
    (await stripe.event(type, intent, 'whsec_other')).status,
    (await stripe.event('customer.created', {})).status,
  ]).toEqual([401, 204]);
  await succeeded(stripe.event(type, intent));
  await expect.poll(() => shop.paymentState(payment)).toBe(state);
});

test('a refund that fails later is reversed in the ledger, and gets an attention item', async () => {
  const shop = await stack.shop();
  const stripe = await localstripe.connect(shop);
  const { orderId } = await shop.paidOrder('100', [
    card(await localstripe.token('4242424242424242')),
  ]);
  const { id, parts } = await succeeded(shop.refund(orderId, '40'));
  const refund = await localstripe.api.read(`/v1/refunds/${parts[0].reference}`);
  for (const _ of [1, 2])
    await succeeded(
      stripe.event('refund.failed', {
        ...refund,
        status: 'failed',
        failure_reason: 'expired_or_canceled_card',
      }),
    );
  await expect
    .poll(() => shop.read(`/v1/refunds/${id}`))
    .toMatchObject({ state: 'failed', parts: [{ failureCode: 'expired_or_canceled_card' }] });
  expect([await shop.refundable(orderId), await shop.attention()]).toEqual([
    '100.00',
    ['refundFailed'],
  ]);
});

/** localstripe has no Checkout, so these replies are ours, written after the package's types. */
test('a hosted card goes to Stripe Checkout, whose session is expired if the payment is cancelled', async () => {
  const shop = await stack.shop();
  const session = {
    id: 'cs_1',
    status: 'open',
    url: 'https://checkout.example/pay',
    payment_intent: null,
  };
  const { requests } = await localstripe.connect(shop, () => ({ body: session }));
  const payment = await shop.pay(await shop.order(), [{ type: 'card', hosted: true }], {
    returnUrl,
  });
  expect([payment.actionUrl, requests[0].form]).toMatchObject([
    session.url,
    {
      mode: 'payment',
      success_url: returnUrl,
      'payment_intent_data[capture_method]': 'manual',
      'line_items[0][price_data][unit_amount]': '10000',
    },
  ]);
  await succeeded(shop.post(`/v1/payments/${payment.id}/cancel`));
  await expect.poll(() => requests.at(-1).path).toBe('/v1/checkout/sessions/cs_1/expire');
});
