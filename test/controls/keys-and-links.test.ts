import { Webhook } from 'standardwebhooks';
import { describe, expect, test } from 'vitest';
import { freedomPayShop, pgSig } from '../dialects/merchants.ts';
import { client, refusal, succeeded } from '../support/client.ts';
import { line } from '../support/order-life.ts';
import { testServer } from '../support/server.ts';
import { card, from, unique } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';
import { visitor } from '../support/visitor.ts';

const stack = useStack();
const keyWith = async (shop, ...scopes) =>
  client(stack.apiUrl, (await succeeded(shop.post('/v1/keys', { name: 'Limited', scopes }))).key);
const refuse = () => ({ body: { approved: false } });

async function initPayment(merchantId, secret, more = {}) {
  const fields = {
    pg_merchant_id: merchantId,
    pg_amount: '10',
    pg_description: 'Cup',
    pg_salt: 's',
    ...more,
  };
  const form = new URLSearchParams({
    ...fields,
    pg_sig: pgSig('init_payment.php', fields, secret),
  });
  return (await client(stack.apiUrl).post('/init_payment.php', form)).text;
}

describe('an endpoint that is not overridable', () => {
  test('refuses another URL or none, wherever one can be named, until it is opened again', async () => {
    const shop = await stack.shop();
    const { url } = await shop.endpoint('validation', refuse, { overridable: false });
    await succeeded(shop.put('/v1/endpoints/validation', { url, rotateSecret: true }));
    const wallet = await shop.account('storeCredit', '9', { cashOut: true });
    const orderId = await shop.order();
    const requests = {
      '/v1/payouts': { accountId: wallet.id, amount: 4, token: 'tok_ok' },
      '/v1/payments': { orderId, tenders: [card()] },
      '/v1/checkout-sessions': { orderId },
    };
    for (const [path, body] of Object.entries(requests))
      for (const validationUrl of ['', `${stack.sandboxUrl}/merchant/accept`])
        expect(await refusal(shop.post(path, { ...body, validationUrl })), path).toBe(
          '403 override_not_allowed validationUrl',
        );
    const payOut = async (validationUrl) =>
      (await succeeded(shop.post('/v1/payouts', { ...requests['/v1/payouts'], validationUrl })))
        .state;
    expect(await payOut(url)).toBe('failed');
    await succeeded(shop.put('/v1/endpoints/validation', { url, overridable: true }));
    expect(await payOut('')).toBe('succeeded');
  });

  test('is asked about a checkout that was opened without it before', async () => {
    const shop = await stack.shop();
    const { url, requests } = await shop.endpoint('validation', refuse);
    const { link } = await succeeded(
      shop.post('/v1/checkout-sessions', { orderId: await shop.order(), validationUrl: '' }),
    );
    await succeeded(shop.put('/v1/endpoints/validation', { url, overridable: false }));
    await visitor().pay(link);
    expect(requests).toHaveLength(1);
  });

  test("refuses a gateway's fields too, also for the call that it would stand in for", async () => {
    const [shop, merchantId] = [await stack.shop(), unique('m')];
    await shop.endpoint('validation', refuse, {
      dialect: 'freedompay',
      secret: 'key',
      merchantId,
      overridable: false,
    });
    for (const more of [{ pg_check_url: '' }, { pg_result_url: `${stack.sandboxUrl}/result.php` }])
      expect(await initPayment(merchantId, 'key', more)).toContain('not overridable');
    expect(await initPayment(merchantId, 'key')).toContain('<pg_status>ok');
  });
});

describe("a secret's grace", () => {
  test('has calls carry both signatures, and then the new one alone', async () => {
    const shop = await stack.shop();
    const { url, requests, secret: old } = await shop.endpoint('result');
    const { secret } = await succeeded(
      shop.put('/v1/endpoints/result', { url, rotateSecret: true, graceSeconds: 60 }),
    );
    await succeeded(shop.put('/v1/endpoints/result', { url }));
    async function signedBy() {
      const before = requests.length;
      await shop.paidOrder();
      await expect.poll(() => requests.length).toBe(before + 1);
      const { headers, text } = requests.at(-1);
      const at = new Date(headers['webhook-timestamp'] * 1000);
      return [old, secret].filter((it) =>
        headers['webhook-signature']
          .split(' ')
          .includes(new Webhook(it).sign(headers['webhook-id'], at, text)),
      );
    }
    expect(await signedBy()).toEqual([old, secret]);
    await stack.skip(60_000);
    expect(await signedBy()).toEqual([secret]);
  });

  test('lets a gateway shop sign with either', async () => {
    const [shop, merchantId] = [await stack.shop(), unique('m')];
    const put = (more) =>
      succeeded(shop.put('/v1/endpoints/result', { dialect: 'freedompay', merchantId, ...more }));
    const accepted = () =>
      Promise.all(
        ['old', 'new'].map(async (secret) =>
          /<pg_status>ok/.test(await initPayment(merchantId, secret)),
        ),
      );
    await put({ secret: 'old' });
    await put({ secret: 'new', graceSeconds: 60 });
    expect(await accepted()).toEqual([true, true]);
    await put({ graceSeconds: 0 });
    expect(await accepted()).toEqual([false, true]);
  });
});

describe('a key that may only read', () => {
  test("gets no page of a bank's, which leads to the checkout's link", async () => {
    const shop = await stack.shop();
    const { link } = await succeeded(
      shop.post('/v1/checkout-sessions', { orderId: await shop.order() }),
    );
    await visitor().pay(link);
    const source = await succeeded(
      shop.post('/v1/sources', { type: 'payPal', currency: 'USD', amount: 5 }),
    );
    const [payment] = (await shop.read('/v1/payments')).data;
    const reader = await keyWith(shop, 'read');
    for (const path of [
      '/v1/payments',
      `/v1/payments/${payment.id}`,
      '/v1/sources',
      `/v1/sources/${source.id}`,
    ]) {
      expect((await shop.get(path)).text, path).toContain('/confirm/');
      expect(JSON.stringify(await reader.read(path)), path).not.toContain('/confirm/');
    }
  });

  test.for(['GET', 'POST', 'XML'])(
    'gets no call by %s that it could send again, and no token in a URL',
    async (requestMethod) => {
      const shop = await stack.shop();
      const merchant = freedomPayShop('key');
      const { url } = await testServer(merchant.answer);
      for (const purpose of ['validation', 'result'])
        await succeeded(
          shop.put(`/v1/endpoints/${purpose}`, {
            url: `${url}/shop.php?token=sesame`,
            dialect: 'freedompay',
            secret: 'key',
            requestMethod,
          }),
        );
      const signOn = '/v1/sites/default/sign-on';
      await succeeded(shop.put(signOn, { url: `${url}/users?token=sesame` }));
      await shop.paidOrder();
      await expect
        .poll(() => shop.read('/v1/events?state=delivered'))
        .toMatchObject({ data: [{}] });
      const reader = await keyWith(shop, 'read');
      for (const path of ['/v1/events', '/v1/validations', '/v1/endpoints', signOn]) {
        expect((await shop.get(path)).text, path).toContain('sesame');
        expect(JSON.stringify(await reader.read(path)), path).not.toMatch(/sesame|[0-9a-f]{32}/);
      }
    },
  );
});

test('a checkout link shows the balances of the customer that it was made for, and of nobody else', async () => {
  const shop = await stack.shop();
  const [first, second] = [await shop.customer(), await shop.customer()];
  await shop.account('storeCredit', '11', { customerId: first });
  const { id } = await shop.account('storeCredit', '22', { customerId: second });
  for (const customerId of [first, undefined]) {
    const orderId = await shop.order('100', { customerId });
    const { link } = await succeeded(shop.post('/v1/checkout-sessions', { orderId }));
    const balances = async () => (await visitor().get(link)).text.match(/\$(11|22)\.00/g);
    expect((await balances())?.[0]).toBe(customerId && '$11.00');
    await succeeded(
      shop.put(`/v1/orders/${orderId}`, {
        currency: 'USD',
        lines: [line('l1', '100')],
        customerId: second,
      }),
    );
    expect(await balances()).toBeNull();
    expect((await visitor().post(link, { do: 'apply', id })).status).toBe(409);
  }
});

test("a setting keeps an order with no customer from spending a customer's credit or card", async () => {
  const shop = await stack.shop();
  const { customerId, sourceId, tender } = await shop.savedCard();
  const [credit, gift] = [
    await shop.account('storeCredit', '9', { customerId }),
    await shop.account('giftCard', '9', { customerId }),
  ];
  const pay = async (offered, details) =>
    shop.post('/v1/payments', { orderId: await shop.order('1', details), tenders: [offered] });
  await succeeded(pay(from(credit)));
  await succeeded(shop.put('/v1/settings', { requireCustomerForSavedTenders: true }));
  expect([
    await refusal(pay(from(credit))),
    await refusal(pay(tender)),
    await refusal(
      shop.post('/v1/plans', {
        kind: 'membership',
        orderId: await shop.order(),
        sourceId,
        interval: 'month',
      }),
    ),
  ]).toEqual([
    '400 customer_required tenders[0].accountId',
    '400 customer_required tenders[0].sourceId',
    '400 customer_required sourceId',
  ]);
  await succeeded(pay(from(gift)));
  await succeeded(pay(tender, { customerId }));
});
