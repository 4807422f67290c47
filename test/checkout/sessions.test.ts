import { createHmac } from 'node:crypto';
import { Webhook } from 'standardwebhooks';
import { describe, expect, test } from 'vitest';
import { HOUR_MS, MINUTE_MS } from '../../core/time.ts';
import { succeeded } from '../support/client.ts';
import { stackForTest, useStack } from '../support/stack.ts';
import { visitor } from '../support/visitor.ts';

const shared = useStack();
const CREDIT = { upstreamId: 'line/7', amount: 11.4, name: 'Birthday credit', lastFour: '0007' };
const approve = ({ method, body }) =>
  method === 'DELETE' ? 204 : { body: { approval: true, ...body } };

async function scene(answer, { stack = shared, cart = {}, settings = {} } = {}) {
  const shop = await stack.shop();
  const endpoint =
    answer &&
    (await shop.endpoint('storeCredit', answer, { username: 'dr', password: 'p:ss', ...settings }));
  const { customerId, sourceId } = await shop.savedCard();
  const items = [{ skuId: 'kettle', price: 65.39 }];
  const open = () =>
    succeeded(
      shop.post('/drop-in/checkout-sessions', {
        currency: 'USD',
        customerId,
        items,
        upstreamId: 'cart-1',
        options: { storeCredits: [CREDIT] },
        ...cart,
      }),
    );
  const [session, shopper] = [await open(), visitor()];
  return {
    ...{ shop, session, shopper, open, endpoint },
    calls: () => endpoint.requests.map(({ method, path }) => `${method} ${path}`),
    act: (name, { link } = session) => shopper.post(link, { do: name, id: 0 }),
    pay: () => shopper.pay(session.link, { source: sourceId }),
    left: async () => (await shopper.get(session.link)).text.match(/Left to pay (\S+)/)?.[1],
    read: () => shop.read(`/v1/checkout-sessions/${session.id}`),
  };
}
const [POST, DELETE] = [
  'POST /checkouts/store-credits',
  'DELETE /checkouts/store-credits/line%2F7',
];

describe('store credit', () => {
  test("leaves the card its processor's minimum, on the page and in the payment", async () => {
    const cart = { items: [{ skuId: 'kettle', price: 11.7 }] };
    const { shop, session, act, left, pay } = await scene(approve, { cart });
    await shop.tuneProcessor({ minimumAmounts: { USD: '0.50' } });
    await act('applyCredit');
    expect(await left()).toBe('$0.50');
    await pay();
    await expect
      .poll(async () => (await shop.read(`/v1/orders/${session.orderId}`)).tenders)
      .toMatchObject([{ captured: '11.20' }, { captured: '0.50' }]);
  });

  test('is asked for with Basic authentication, may be approved lower, and is in the signed event', async () => {
    const { shop, session, endpoint, act, left, pay } = await scene(({ body }) => ({
      body: { approval: true, upstreamId: body.upstreamId, amount: 10.1 },
    }));
    const results = await shop.endpoint('result');
    await act('applyCredit');
    expect(endpoint.requests).toMatchObject([
      {
        headers: { authorization: `Basic ${btoa('dr:p:ss')}` },
        body: { ...CREDIT, sessionId: session.id, sessionUpstreamId: 'cart-1' },
      },
    ]);
    expect(await left()).toBe('$55.29');
    await pay();
    const created = () =>
      results.requests.find(({ body }) => body.type === 'checkout_session.order.created');
    await expect.poll(created).toBeDefined();
    expect(
      new Webhook(results.secret).verify(created().text, created().headers).data.object,
    ).toMatchObject({
      id: session.orderId,
      checkoutSessionId: session.id,
      payment: {
        sources: [
          {
            type: 'customerCredit',
            amount: 10.1,
            upstreamId: 'line/7',
            state: 'consumed',
            customerCredit: {},
          },
          { type: 'creditCard', amount: 55.29 },
        ],
      },
    });
  });

  test("applies at once with no endpoint, up to what is due; the event can have the vendor's signature", async () => {
    const { shop, act, left, pay } = await scene(undefined, { cart: { items: [{ price: 4 }] } });
    const { requests, secret } = await shop.endpoint('checkout', undefined, {
      dialect: 'digitalRiver',
    });
    await act('applyCredit');
    expect(await left()).toBe('Nothing');
    await pay();
    await expect.poll(() => requests.length).toBe(1);
    const [timestamp, signature] = requests[0].headers['digitalriver-signature'].split(', ');
    expect(signature).toBe(
      createHmac('sha256', secret).update(`${timestamp}.${requests[0].text}`).digest('base64'),
    );
    expect(requests[0].body.data.object.payment.sources).toMatchObject([{ amount: 4 }]);
  });

  test.each([
    ['a refusal', { body: { approval: false, upstreamId: 'line/7' } }, [POST]],
    [
      'a higher amount',
      { body: { approval: true, upstreamId: 'line/7', amount: 11.41 } },
      [POST, DELETE],
    ],
    ['zero', { body: { approval: true, upstreamId: 'line/7', amount: 0 } }, [POST, DELETE]],
    [
      'a negative amount',
      { body: { approval: true, upstreamId: 'line/7', amount: -1 } },
      [POST, DELETE],
    ],
    ['no amount', { body: { approval: true, upstreamId: 'line/7' } }, [POST, DELETE]],
    [
      'another upstreamId',
      { body: { approval: true, upstreamId: 'other', amount: 1 } },
      [POST, DELETE],
    ],
    ['a lost reply', 'drop', [POST, DELETE]],
  ])('is not applied after %s', async (_, reply, expected) => {
    const { act, left, calls } = await scene(({ method }) => (method === 'DELETE' ? 204 : reply));
    expect((await act('applyCredit')).text).toContain('This credit could not be applied.');
    expect(await left()).toBe('$65.39');
    await expect.poll(calls).toEqual(expected);
  });

  test('whose removal is never heard gets an attention item, and cannot be attached anywhere until that is settled', async () => {
    const { shop, act, left, calls, open } = await scene(
      (request) => (request.method === 'DELETE' ? 503 : approve(request)),
      { settings: { scheduleSeconds: [0, 1] } },
    );
    await act('applyCredit');
    await act('removeCredit');
    expect([await left(), (await act('applyCredit')).status]).toEqual(['$65.39', 409]);
    await expect.poll(() => shop.attention()).toEqual(['eventUndelivered']);
    expect((await act('applyCredit', await open())).text).toContain('still being released');
    const [item] = (await shop.read('/v1/attention')).data;
    await succeeded(shop.post(`/v1/attention/${item.id}/settle`, { reason: 'Released by hand' }));
    await act('applyCredit');
    expect([await left(), calls()]).toEqual(['$53.99', [POST, DELETE, DELETE, POST]]);
  });
});

test('a credit moves to a later checkout, and is never on two', async () => {
  const { act, calls, open, read } = await scene(approve);
  await act('applyCredit');
  const later = await open();
  expect((await act('applyCredit', later)).status).toBe(409);
  await expect.poll(async () => (await act('applyCredit', later)).status).toBe(303);
  expect([(await read()).state, calls()]).toEqual(['expired', [POST, DELETE, POST]]);
});

test('credit that was reported as used, and is then not captured, gets an attention item', async () => {
  const { shop, act, pay, read } = await scene(undefined, { cart: { capture: 'manual' } });
  await act('applyCredit');
  await pay();
  await succeeded(shop.post(`/v1/payments/${(await read()).paymentId}/cancel`));
  expect(await shop.attention()).toEqual(['fundsUnused']);
});

describe('a checkout', () => {
  test('that is abandoned expires after an hour, and gives its credit back', async () => {
    const stack = await stackForTest({ timeSkipping: true });
    const { shop, session, shopper, act, calls, read } = await scene(approve, { stack });
    await act('applyCredit');
    await stack.skip(HOUR_MS - MINUTE_MS);
    expect((await read()).state).toBe('open');
    await stack.skip(2 * MINUTE_MS);
    await expect.poll(calls).toEqual([POST, DELETE]);
    expect([
      (await read()).state,
      (await shop.read(`/v1/orders/${session.orderId}`)).state,
    ]).toEqual(['expired', 'canceled']);
    expect((await shopper.get(session.link)).status).toBe(410);
    await stack.workflow(`checkout:${session.id}`).result();
  });

  test('sees a payment in flight through before it expires', async () => {
    const { shop, session, act, pay, calls, read } = await scene(approve);
    await shop.endpoint('validation', () => 202, { postponed: true });
    await act('applyCredit');
    await pay();
    expect(
      (await (await shop.impatient()).post(`/v1/checkout-sessions/${session.id}/expire`)).status,
    ).toBe(202);
    const [{ id }] = (await shop.read('/v1/validations')).data;
    await succeeded(shop.post(`/v1/validations/${id}`, { approved: true }));
    await expect.poll(async () => (await read()).state).toBe('completed');
    expect(calls()).toEqual([POST]);
  });

  test('pays once however often Pay is sent, and sends the shopper back with the query kept', async () => {
    const { shop, session, shopper } = await scene(undefined, {
      cart: { redirects: { successUrl: 'https://shop.example/ok?a=b%20c#top' } },
    });
    const page = await shopper.get(session.link);
    const form = {
      do: 'pay',
      fingerprint: page.field('fingerprint'),
      source: page.field('source'),
    };
    await Promise.all([1, 2, 3, 4].map(() => shopper.post(session.link, form)));
    expect((await shop.read('/v1/payments')).data).toHaveLength(1);
    expect((await shopper.get(session.link)).location).toBe(
      `https://shop.example/ok?a=b%20c&checkoutSessionId=${session.id}&orderId=${session.orderId}#top`,
    );
  });

  test('charges nothing but the amounts that it showed, and takes no form from another site', async () => {
    const { shop, session, shopper, act } = await scene();
    const form = { do: 'pay', fingerprint: (await shopper.get(session.link)).field('fingerprint') };
    expect(
      (await shopper.post(session.link, form, { origin: 'https://elsewhere.example' })).status,
    ).toBe(403);
    await act('applyCredit');
    expect((await shopper.post(session.link, form)).text).toContain('Something has changed');
    expect((await shop.read('/v1/payments')).data).toEqual([]);
  });

  test('lets the shopper leave the bank and pay in another way', async () => {
    const { shop, session, shopper, pay, read } = await scene();
    expect((await shopper.pay(session.link)).location).toContain(shared.sandboxUrl);
    expect((await shopper.get(session.link)).text).toContain('Confirm your payment');
    await shopper.post(session.link, { do: 'cancel' });
    await pay();
    expect([(await read()).state, await shop.refundable(session.orderId)]).toEqual([
      'completed',
      '65.39',
    ]);
  });

  test('takes points on a money order only with createOrderForLoggedInAtCheckout', async () => {
    const shop = await shared.shop();
    const customerId = await shop.customer();
    const { id } = await shop.account('points', '100', { currency: 'stars', customerId });
    await succeeded(shop.put('/v1/exchange-rates/USD/stars', { rate: 10 }));
    await succeeded(shop.put('/v1/sites/default', { name: 'Shop', allowAlternateCurrency: true }));
    const { link } = await succeeded(
      shop.post('/v1/checkout-sessions', { orderId: await shop.order('50', { customerId }) }),
    );
    const statuses = [(await visitor().post(link, { do: 'apply', id })).status];
    await succeeded(
      (await shop.staff('admin')).put('/ccadminui/v1/merchant/clientConfiguration', {
        createOrderForLoggedInAtCheckout: true,
      }),
    );
    statuses.push((await visitor().post(link, { do: 'apply', id })).status);
    expect(statuses).toEqual([409, 303]);
    expect((await visitor().get(link)).text).toContain('Pay $40.00');
  });
});

describe('a cart', () => {
  test('adds up, with a price for the lot shared to the cent, and each discount on its item', async () => {
    const items = [
      { skuId: 'a', aggregatePrice: 10, quantity: 3, discount: { amountOff: 1 } },
      { price: '19.99', quantity: 2, discount: { percentOff: 12.5 } },
    ];
    const { shop, session } = await scene(undefined, {
      cart: {
        items,
        discount: { amountOff: 1 },
        options: { shippingMethods: [{ amount: 5 }] },
        language: 'en',
      },
    });
    const { lines, discount, total } = await shop.read(`/v1/orders/${session.orderId}`);
    expect(lines.map((it) => [it.sku, `${it.quantity} × ${it.unitPrice}`, it.discount])).toEqual([
      ['a', '2 × 3.33', '0.67'],
      ['a', '1 × 3.34', '0.33'],
      [null, '2 × 19.99', '5.00'],
    ]);
    expect([discount, total]).toEqual(['1.00', '47.98']);
  });

  test.each([
    [{ options: { storeCredits: [CREDIT, CREDIT] } }, 'options.storeCredits'],
    [{ options: { storeCredits: [{ ...CREDIT, amount: 0 }] } }, 'options.storeCredits[0].amount'],
    [{ items: [{ price: 1.001 }] }, 'items[0].price'],
    [{ items: [{}] }, 'items[0].price'],
    [{ shoppingCountry: 'JP' }, 'shoppingCountry'],
    [{ redirects: { successUrl: 'javascript:alert(1)' } }, 'redirects.successUrl'],
  ])("with %j is refused in the vendor's words", async (changes, parameter) => {
    const { status, body } = await (await shared.shop()).post('/drop-in/checkout-sessions', {
      currency: 'USD',
      items: [{ price: 1 }],
      ...changes,
    });
    expect([status, body]).toMatchObject([
      400,
      { type: 'bad_request', errors: [{ code: 'invalid_parameter', parameter }] },
    ]);
  });
});

test('a return page that is reloaded without pause wakes its payment only a few times', async () => {
  const shop = await shared.shop();
  const { link } = await succeeded(
    shop.post('/v1/checkout-sessions', { orderId: await shop.order() }),
  );
  await visitor().pay(link);
  await Promise.all(Array.from({ length: 20 }, () => visitor().get(`${link}/return`)));
  const [{ id }] = (await shop.read('/v1/payments')).data;
  const signals = async () =>
    (await shared.workflow(`payment:${id}`).fetchHistory()).events.filter(
      (it) => it.workflowExecutionSignaledEventAttributes,
    ).length;
  await expect.poll(signals).toBeGreaterThanOrEqual(3);
  // Twice that, if the requests fall into two windows.
  expect(await signals()).toBeLessThanOrEqual(6);
});
