import { expect, test } from 'vitest';
import { inspect, press, textOf, useBrowser } from '../support/browser.ts';
import { refusal, succeeded } from '../support/client.ts';
import { testServer } from '../support/server.ts';
import { card } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';
import { visitor } from '../support/visitor.ts';

const stack = useStack();
const browser = useBrowser();
const lines = [{ id: 'l1', name: 'Lamp', quantity: 1, unitPrice: '40' }];

async function scene(details = { discount: '40' }) {
  const shop = await stack.shop();
  const told = await shop.endpoint('result');
  const processor = await shop.meddleWithProcessor((_, forward) => forward());
  const orderId = await shop.order('40', details);
  const open = (fields) => shop.post('/v1/checkout-sessions', { orderId, ...fields });
  return {
    ...{ shop, told, processor, orderId, open },
    shopper: visitor(),
    edit: (changes) =>
      succeeded(shop.put(`/v1/orders/${orderId}`, { currency: 'USD', lines, ...changes })),
    stateOf: async ({ id }) => (await shop.read(`/v1/checkout-sessions/${id}`)).state,
    completions: async () =>
      (await shop.read('/v1/events?type=checkout_session.order.created')).data.length,
  };
}

test('a shopper places a cart with a coupon for all of it, with no card, and is sent back', async () => {
  const { shop, told, processor } = await scene();
  const { url } = await testServer(() => ({
    headers: { 'content-type': 'text/html' },
    body: '<main>At the shop</main>',
  }));
  const session = await succeeded(
    shop.post('/drop-in/checkout-sessions', {
      currency: 'USD',
      items: [{ productDetails: { name: 'Kettle' }, price: 49.99 }],
      discount: { percentOff: 100 },
      metadata: { campaign: 'spring' },
      customFields: [{ name: 'member', label: 'Membership number' }],
      options: { storeCredits: [{ upstreamId: 'line-7', name: 'Birthday credit', amount: 10 }] },
      redirects: { successUrl: `${url}/thanks` },
    }),
  );
  const page = await browser.visitor();
  await page.goto(session.link);
  expect(await textOf(page)).toContain('Kettle $49.99 Discount −$49.99 Total $0.00');
  expect(await textOf(page)).not.toMatch(/card|credit/i);
  await inspect(page, 'free-checkout');
  await page.getByLabel('Membership number').fill('M-1');
  await press(page, 'Place the order');
  expect(page.url()).toBe(
    `${url}/thanks?checkoutSessionId=${session.id}&orderId=${session.orderId}`,
  );

  const metadata = { campaign: 'spring', member: 'M-1' };
  await expect
    .poll(() => told.requests.map(({ body }) => body))
    .toMatchObject([
      {
        type: 'checkout_session.order.created',
        data: {
          object: {
            id: session.orderId,
            totalAmount: 0,
            metadata,
            payment: { id: null, sources: [] },
          },
        },
      },
    ]);
  expect(await shop.read(`/v1/orders/${session.orderId}`)).toMatchObject({
    state: 'submitted',
    paid: '0.00',
    due: '0.00',
  });
  expect(await shop.read(`/v1/checkout-sessions/${session.id}`)).toMatchObject({
    state: 'completed',
    paymentId: null,
    metadata,
  });
  expect([processor.requests, (await shop.read('/v1/payments')).data]).toEqual([[], []]);
  await stack.workflow(`checkout:${session.id}`).result();
});

test('with no successUrl, the page thanks the shopper for free goods', async () => {
  const shop = await stack.shop();
  const orderId = await shop.order('0');
  const page = await browser.visitor();
  await page.goto((await succeeded(shop.post('/v1/checkout-sessions', { orderId }))).link);
  await press(page, 'Place the order');
  expect(await textOf(page, 'h1')).toBe('Thank you. Your order is placed.');
  await inspect(page, 'free-placed');
});

test.for(['draft', 'submitted'])(
  'an order sent as %s is placed once, by double clicks on two checkouts',
  async (state) => {
    const { open, shopper, stateOf, completions } = await scene({ discount: '40', state });
    const sessions = [await succeeded(open()), await succeeded(open())];
    const fingerprint = (await shopper.get(sessions[0].link)).field('fingerprint');
    await Promise.all(
      [...sessions, ...sessions].map(({ link }) => shopper.post(link, { do: 'pay', fingerprint })),
    );
    const states = await Promise.all(sessions.map(stateOf));
    expect([states.toSorted(), await completions()]).toEqual([['completed', 'open'], 1]);
    const other = await shopper.get(sessions[states.indexOf('open')].link);
    expect(other.text).toContain('This order has been placed already.');
    expect(await refusal(open())).toBe('409 nothing_due');
  },
);

test('its custom fields are still checked', async () => {
  const { shop, open, shopper, stateOf } = await scene();
  await shop.endpoint('dataValidation', () => 503);
  const session = await succeeded(open({ customFields: [{ name: 'member', label: 'Member' }] }));
  expect((await shopper.pay(session.link)).text).toContain('Please fill in “Member”');
  expect((await shopper.pay(session.link, { 'field.member': '1' })).text).toContain(
    'Your details could not be checked.',
  );
  expect(await stateOf(session)).toBe('open');
});

test.for([
  ['loses its coupon', {}, 'Pay $40.00'],
  ['is canceled', { discount: '40', state: 'canceled' }, 'This checkout has expired'],
])('an order that %s while the page is open is not placed', async ([, changes, text]) => {
  const { shop, open, shopper, edit, completions } = await scene();
  const session = await succeeded(open());
  const fingerprint = (await shopper.get(session.link)).field('fingerprint');
  await edit(changes);
  await shopper.post(session.link, { do: 'pay', fingerprint });
  expect((await shopper.get(session.link)).text).toContain(text);
  expect([await completions(), (await shop.read('/v1/payments')).data]).toEqual([0, []]);
});

test('an order that gets its coupon after a decline is placed, and its credit is given back', async () => {
  const shop = await stack.shop();
  const { customerId, sourceId } = await shop.savedCard('tok_declined');
  const credit = await shop.endpoint('storeCredit', ({ method, body }) =>
    method === 'DELETE' ? 204 : { body: { approval: true, ...body } },
  );
  const [orderId, shopper] = [await shop.order('40', { customerId }), visitor()];
  const options = { storeCredits: [{ upstreamId: 'line-7', name: 'Credit', amount: 10 }] };
  const { link } = await succeeded(shop.post('/v1/checkout-sessions', { orderId, options }));
  await shopper.post(link, { do: 'applyCredit', id: 0 });
  await shopper.pay(link, { source: sourceId });
  await succeeded(
    shop.put(`/v1/orders/${orderId}`, { currency: 'USD', customerId, lines, discount: '40' }),
  );
  await shopper.pay(link);
  expect((await shopper.get(link)).text).toContain('Your order is placed.');
  expect((await shop.read('/v1/payments')).data).toMatchObject([{ state: 'failed' }]);
  await expect.poll(() => credit.requests.map(({ method }) => method)).toEqual(['POST', 'DELETE']);
});

test('an expired checkout places nothing, and leaves the order to a new one', async () => {
  const { shop, open, shopper, stateOf, completions } = await scene();
  const first = await succeeded(open());
  const fingerprint = (await shopper.get(first.link)).field('fingerprint');
  await succeeded(shop.post(`/v1/checkout-sessions/${first.id}/expire`));
  await shopper.post(first.link, { do: 'pay', fingerprint });
  expect([await stateOf(first), await completions()]).toEqual(['expired', 0]);
  await shopper.pay((await succeeded(open())).link);
  expect(await completions()).toBe(1);
});

test('an order that is paid, or canceled, gets no checkout', async () => {
  const { shop, orderId, open } = await scene({});
  await shop.pay(orderId);
  expect(await refusal(open())).toBe('409 nothing_due');
  const canceled = await shop.order('0', { state: 'canceled' });
  expect(await refusal(open({ orderId: canceled }))).toBe('409 order_not_payable orderId');
});

test('a payment is refused, with the reason', async () => {
  const { shop, orderId, processor } = await scene();
  const reply = shop.post('/v1/payments', { orderId, tenders: [card()] });
  expect(await refusal(reply)).toBe('409 nothing_due orderId');
  expect([(await reply).text, processor.requests]).toEqual([
    expect.stringContaining('The order comes to nothing'),
    [],
  ]);
});
