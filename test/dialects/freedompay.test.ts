import { sql } from 'kysely';
import { describe, expect, test } from 'vitest';
import { press, useBrowser } from '../support/browser.ts';
import { succeeded } from '../support/client.ts';
import { never, testServer } from '../support/server.ts';
import { card, from, unique } from '../support/shop.ts';
import { runSql } from '../support/sql.ts';
import { useStack } from '../support/stack.ts';
import { freedomPayShop, parseXml, pgSig, php } from './merchants.ts';

const stack = useStack();
const SECRET = 'shop-key';
const ok = { pg_status: 'ok' };
const AWKWARD = 'a&b=c; <d> "é"\n';

async function scene(decide, settings = {}) {
  const [shop, merchant, merchantId] = [
    await stack.shop(),
    freedomPayShop(SECRET, decide),
    unique('m'),
  ];
  const returns = [];
  const { url } = await testServer((request) => {
    if (/check|result|payout/.test(request.path)) return merchant.answer(request);
    if (request.path !== '/favicon.ico') returns.push(request);
    return { headers: { 'content-type': 'text/html' }, body: '<main>At the shop</main>' };
  });
  const put = (purpose, details) =>
    succeeded(
      shop.put(`/v1/endpoints/${purpose}`, {
        dialect: 'freedompay',
        secret: SECRET,
        merchantId,
        ...settings,
        ...details,
      }),
    );
  await put('validation', { url: `${url}/check.php?route=pay` });
  await put('result', { url: `${url}/result.php`, postLink: `${url}/payout.php` });
  return {
    shop,
    url,
    put,
    merchantId,
    returns,
    seen: merchant.seen,
    scripts: () => merchant.seen.map(({ script }) => script),
  };
}

test.each(['GET', 'POST', 'XML'])(
  "by %s, the check and the result are signed, with the merchant's own fields",
  async (requestMethod) => {
    const { shop, seen } = await scene(undefined, { requestMethod });
    const metadata = { note: AWKWARD, 'cart[sku]': 'K1', 'cart[colour]': 'red', pg_amount: '0.01' };
    const payment = await shop.pay(await shop.order('12.50'), [card()], { metadata });
    await expect.poll(() => seen.length).toBe(2);
    const common = {
      pg_order_id: payment.orderId,
      pg_payment_id: seen[0].pg_payment_id,
      pg_amount: '12.50',
      pg_currency: 'USD',
      note: AWKWARD,
      cart: { sku: 'K1', colour: 'red' },
    };
    expect(seen).toMatchObject([
      { ...common, script: 'check.php' },
      { ...common, pg_result: '1', pg_can_reject: '1' },
    ]);
    await expect
      .poll(() => shop.read('/v1/events'))
      .toMatchObject({ data: [{ state: 'delivered' }] });
  },
);

test('a rejected check shows its reason and has no result; silence is refusal; no URL is consent', async () => {
  const { shop, put, scripts } = await scene(({ script }) =>
    script === 'check.php' ? { pg_status: 'rejected', pg_description: 'Sold out' } : ok,
  );
  const pay = async (details) => shop.pay(await shop.order(), [card()], details);
  expect((await pay()).failure).toEqual({ code: 'validation_refused', message: 'Sold out' });
  await put('validation', { url: (await testServer(never)).url, timeoutSeconds: 1 });
  expect((await pay()).failure.code).toBe('validation_failed');
  expect((await pay({ validationUrl: '' })).state).toBe('captured');
  await put('validation', {});
  expect((await pay()).state).toBe('captured');
  await expect.poll(scripts).toEqual(['check.php', 'result.php', 'result.php']);
});

test('a rejected result gives every tender back, unless one of them cannot be', async () => {
  const { shop, seen } = await scene(({ script }) =>
    script === 'check.php' ? ok : { pg_status: 'rejected', pg_description: 'Seat gone' },
  );
  const gift = await shop.account('giftCard', '30');
  const orderId = await shop.order();
  const payment = await shop.pay(orderId, [from(gift), card()]);
  await expect.poll(() => shop.read(`/v1/orders/${orderId}`)).toMatchObject({ refunded: '100.00' });
  expect((await shop.read(`/v1/payments/${payment.id}`)).failure).toEqual({
    code: 'result_refused',
    message: 'Seat gone',
  });

  const credit = await succeeded(
    shop.post('/v1/sources', { type: 'customerCredit', currency: 'USD', amount: 100 }),
  );
  const kept = await shop.pay(await shop.order(), [{ type: 'source', sourceId: credit.id }]);
  await expect
    .poll(() => shop.read(`/v1/events?subjectId=${kept.id}`))
    .toMatchObject({ data: [{ state: 'delivered' }] });
  expect([seen.at(-1).pg_can_reject, await shop.paymentState(kept), seen.length]).toEqual([
    '0',
    'captured',
    4,
  ]);
});

test('a decline is a result of 0, and a payout goes to the post link', async () => {
  const { shop, seen, put } = await scene();
  await shop.pay(await shop.order(), [card('tok_declined')]);
  await expect.poll(() => seen[1]).toMatchObject({ pg_result: '0', pg_can_reject: '0' });
  await put('result', { postLink: (await shop.read('/v1/endpoints/result')).postLink });
  const { id } = await shop.account('storeCredit', '50', { cashOut: true });
  await succeeded(
    shop.post('/v1/payouts', { accountId: id, amount: 20, token: 'tok_ok', orderNumber: 'w1' }),
  );
  await expect
    .poll(() => seen[2])
    .toMatchObject({
      script: 'payout.php',
      pg_status: 'ok',
      pg_payment_amount: '20.00',
      pg_order_id: 'w1',
    });
});

test('a manual payment has one result, at its authorization', async () => {
  const { shop } = await scene();
  const { id } = await shop.pay(await shop.order(), [card()], { capture: 'manual' });
  await succeeded(shop.post(`/v1/payments/${id}/captures`, { amount: 4, final: true }));
  expect((await shop.read('/v1/events')).data.map(({ type }) => type)).toEqual([
    'payment.authorized',
  ]);
});

describe('init_payment.php', () => {
  const browser = useBrowser();

  async function init(merchantId, extra = {}, { secret = SECRET, headers, as = 'form' } = {}) {
    const flat = {
      pg_merchant_id: merchantId,
      pg_amount: '100',
      pg_description: 'Ticket',
      pg_order_id: 'T-1',
      pg_salt: unique('s'),
      ...extra,
    };
    flat.pg_sig = pgSig('init_payment.php', php(flat), secret);
    const xml = `<request>${Object.entries(flat)
      .map(([name, value]) => `<${name}>${value}</${name}>`)
      .join('')}</request>`;
    const multipart = new FormData();
    for (const pair of Object.entries(flat)) multipart.append(...pair);
    const body = {
      form: new URLSearchParams(flat),
      xml: new URLSearchParams({ pg_xml: xml }),
      multipart,
    }[as];
    const reply = await fetch(
      `${stack.apiUrl}/init_payment.php${body ? '' : `?${new URLSearchParams(flat)}`}`,
      { method: body ? 'POST' : 'GET', body, headers },
    );
    return parseXml(await reply.text()).response;
  }

  test('takes each transport, an order id twice, and an idempotency key', async () => {
    const { merchantId } = await scene();
    const answers = [];
    for (const as of ['form', 'xml', 'multipart', 'query'])
      answers.push(
        await init(merchantId, { pg_idempotency_key: as.length > 4 ? 'same' : as }, { as }),
      );
    for (const answer of answers)
      expect(answer).toMatchObject({
        pg_status: 'ok',
        pg_sig: pgSig('init_payment.php', answer, SECRET),
      });
    expect(new Set(answers.map(({ pg_payment_id }) => pg_payment_id)).size).toBe(3);
  });

  test('takes the header Idempotency-Key for a key', async () => {
    const { merchantId } = await scene();
    const idUnder = async (key) =>
      (await init(merchantId, {}, { headers: { 'idempotency-key': key } })).pg_payment_id;
    const first = await idUnder('a');
    expect([(await idUnder('a')) === first, (await idUnder('b')) === first]).toEqual([true, false]);
  });

  test('gives each of several calls at once, under one order id, an order of its own', async () => {
    const { shop, merchantId } = await scene();
    await Promise.all(['1', '2', '3', '4'].map((pg_amount) => init(merchantId, { pg_amount })));
    const totals = await runSql(
      stack.parts.database,
      sql`select total from orders where merchant_id = ${shop.merchantId} order by total`,
    );
    expect(totals.map(({ total }) => total)).toEqual(['100', '200', '300', '400']);
  });

  test("takes the shop's currency from either endpoint, and no URL that would get another dialect", async () => {
    const { shop, url, merchantId, put } = await scene();
    await put('validation', { currency: 'USD' });
    await init(merchantId, { p1: 'a', p10: 'b' });
    expect((await shop.read('/v1/orders/T-1')).currency).toBe('USD');
    await shop.endpoint('result');
    expect((await init(merchantId, { pg_result_url: url })).pg_error_description).toContain(
      'another dialect',
    );
  });

  test('names what is wrong', async () => {
    const { merchantId } = await scene();
    const answers = [
      await init('nobody'),
      await init(merchantId, {}, { secret: 'other' }),
      await init(merchantId, { pg_amount: '1.005' }),
      await init(merchantId, { pg_amount: '0' }),
      await init(merchantId, { pg_result_url: 'ftp://127.0.0.1/x' }),
    ];
    expect(answers.map((it) => `${it.pg_error_code} ${it.pg_error_description}`)).toEqual([
      '9998 No freedompay endpoint has this merchantId.',
      '1100 pg_sig is wrong.',
      '200 pg_amount has too many decimals: KZT has 2.',
      '200 pg_amount must be above zero.',
      '200 The result URL must use https or http.',
    ]);
  });

  test.each([
    ['AUTOGET', 'ok'],
    ['AUTOPOST', 'ok'],
    ['GET', 'rejected'],
    ['POST', 'rejected'],
  ])('sends the shopper back by %s after a result of %s, signed', async (method, pg_status) => {
    const { url, merchantId, seen, returns } = await scene(({ script }) =>
      script === 'own-result.php' ? { pg_status, pg_description: 'Seat <gone>' } : ok,
    );
    const { pg_redirect_url, pg_payment_id } = await init(merchantId, {
      pg_result_url: `${url}/own-result.php`,
      pg_success_url: `${url}/ok.php?lang=en&a=b%20c`,
      pg_failure_url: `${url}/failed.php?lang=en`,
      pg_success_url_method: method,
      pg_failure_url_method: method,
      submit: '"><script>alert(1)</script>',
    });
    const page = await browser.visitor();
    await page.goto(pg_redirect_url);
    await page.getByRole('button', { name: /^Pay / }).click();
    await page.getByRole('button', { name: 'Approve' }).click();
    if (pg_status === 'rejected') {
      await page.getByText('Seat <gone>').waitFor();
      await press(page, 'Back to the shop', method === 'GET' ? 'link' : 'button');
    }
    await page.waitForURL(`${url}/**`);
    const [{ path, text }] = returns;
    const fields = php(method.endsWith('GET') ? path.split('?')[1] : text);
    expect(path).toContain(pg_status === 'ok' ? '/ok.php?lang=en&a=b%20c' : '/failed.php?lang=en');
    expect(fields).toMatchObject({
      pg_order_id: 'T-1',
      pg_payment_id,
      submit: '"><script>alert(1)</script>',
      pg_sig: pgSig(path.slice(1).split('?')[0], fields, SECRET),
    });
    expect(seen.map((it) => it.pg_payment_id)).toEqual([pg_payment_id, pg_payment_id]);
  });
});
