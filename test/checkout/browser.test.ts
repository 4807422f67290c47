import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { inspect, press, textOf, useBrowser } from '../support/browser.ts';
import { succeeded } from '../support/client.ts';
import { testServer } from '../support/server.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();
const browser = useBrowser();

async function scene(options) {
  const shop = await stack.shop();
  const shopUrl = `${stack.sandboxUrl}/shop`;
  await stack.sandbox.storefront.open(shop.apiKey, shopUrl);
  const page = await browser.visitor(options);
  const priceOf = () => page.locator('[data-dr-converted-price]').first().innerText();
  return {
    shop,
    shopUrl,
    page,
    priceOf,
    left: () => textOf(page, '.strong:has-text("Left to pay") dd'),
  };
}

test('a shop on another origin changes country, and the checkout charges the price that it showed', async () => {
  const { shop, shopUrl, page, priceOf } = await scene();
  await page.goto(shopUrl);
  expect(await priceOf()).toBe('$49.99');
  await page.getByLabel('Country').selectOption('JP');
  await expect.poll(priceOf).toBe('￥7,600');
  expect(await page.getByLabel('Currency').locator('option').allInnerTexts()).toEqual(['JPY']);
  await page.route('**/conversions*', (route) => route.abort(), { times: 1 });
  await page.getByLabel('Country').selectOption('FR');
  await expect.poll(priceOf).toBe('54,99\u00A0€');
  await page.evaluate(() =>
    document.body.insertAdjacentHTML(
      'beforeend',
      '<p data-dr-original-price="$5">kept</p><p id="late" data-dr-original-price="10"></p>',
    ),
  );
  await expect
    .poll(() => page.locator('#late').getAttribute('data-dr-converted-price'))
    .toBe('10.99');
  await page.reload();
  expect(await priceOf()).toBe('54,99\u00A0€');
  expect(
    await page.evaluate('[digitalRiverPricing.getCountry(), digitalRiverPricing.getCurrency()]'),
  ).toEqual(['FR', 'EUR']);
  await inspect(page, 'shop');

  await press(page, 'Buy Kettle');
  await press(page, 'Pay 54,99\u00A0€');
  await page.getByRole('button', { name: 'Approve' }).click();
  await page.waitForURL(/thanks/);
  expect(
    await shop.read(`/v1/orders/${new URL(page.url()).searchParams.get('orderId')}`),
  ).toMatchObject({ paid: '54.99', currency: 'EUR', state: 'submitted' });
});

test.each([
  ['the cookie', { cookie: 'GB.EUR', attribute: 'FR', locale: 'de-DE' }, 'GB EUR'],
  ['the attribute', { cookie: 'ZZ.EUR', attribute: 'fr', locale: 'de-DE' }, 'FR EUR'],
  ['the language', { locale: 'ja' }, 'JP JPY'],
  ['the base country', { locale: 'pt-BR' }, 'US USD'],
])('the country comes from %s', async (_, { cookie, attribute = '', locale }, expected) => {
  const { shop, page, priceOf } = await scene({ locale });
  const { publicKey } = await shop.read('/v1/pricing');
  const script = `<script async src="${stack.apiUrl}/v1/DynamicPricing.js" data-dr-apiKey="${publicKey}" data-dr-default-country="${attribute}" data-dr-currency-selector="mine"></script>`;
  const { url } = await testServer(() => ({
    headers: { 'content-type': 'text/html' },
    body: `${script}<div id="mine"></div><p data-dr-original-price="1"></p>`,
  }));
  if (cookie) await page.context().addCookies([{ name: 'DR-pricing', value: cookie, url }]);
  await page.goto(url);
  await priceOf();
  expect(
    (
      await page.locator('#mine select').evaluateAll((lists) => lists.map(({ value }) => value))
    ).join(' '),
  ).toBe(expected);
});

test('the script is under 15 kB gzipped', async () => {
  const script = await (await fetch(`${stack.apiUrl}/v1/DynamicPricing.js`)).text();
  expect(script).toContain('digitalRiverPricing');
  expect(gzipSync(script).length).toBeLessThan(15_000);
});

test('a shopper signs on, applies and removes balances, is declined, and then pays with credit, points and a card', async () => {
  const { shop, shopUrl, page, left } = await scene();
  const gift = await shop.account('giftCard', '5');
  await page.goto(shopUrl);
  await press(page, 'Buy Desk lamp');
  expect(await textOf(page)).not.toContain('stars');
  await press(page, 'Sign in to use your credit and points', 'link');
  const signIn = async (password) => {
    await page.getByLabel('Email or username').fill('shopper@example.com');
    await page.getByLabel('Password', { exact: true }).fill(password);
    await press(page, 'Sign in');
  };
  await signIn('wrong');
  expect(await textOf(page, '[role=alert]')).toBe('The login or the password is wrong.');
  await inspect(page, 'sign-in');
  await signIn('sandbox');

  await press(page, 'Apply Welcome credit');
  await press(page, 'Apply Store credit');
  await page.getByLabel('Gift card code').fill(gift.code.toLowerCase());
  await press(page, 'Apply gift card');
  expect(await left()).toBe('$100.00');
  await press(page, `Remove Gift card ending ${gift.code.slice(-4)}`);
  await inspect(page, 'checkout');
  await page.getByLabel('How many').fill('1250');
  await press(page, 'Apply Points');
  expect(await left()).toBe('$92.50');

  await press(page, 'Pay $92.50');
  await page.getByRole('button', { name: 'Decline' }).click();
  expect(await textOf(page, '[role=alert]')).toBe('The card was declined.');
  await inspect(page, 'declined');
  await press(page, 'Pay $92.50');
  await page.getByRole('button', { name: 'Approve' }).click();
  await page.waitForURL(/thanks/);

  const orderId = new URL(page.url()).searchParams.get('orderId');
  const { tenders } = await shop.read(`/v1/orders/${orderId}`);
  const paid = tenders.filter(({ state }) => state === 'captured');
  expect(paid.map(({ type, captured }) => `${type} ${captured}`)).toEqual([
    'customerCredit 10.00',
    'storeCredit 20.00',
    'points 1250',
    'card 92.50',
  ]);
  const appeasementRefunds = [{ refundType: 'creditCard', paymentGroupId: paid[3].id, amount: 7 }];
  await succeeded(
    (await shop.staff('supervisor')).post('appeasements/submit', {
      orderId,
      appeasementRefunds,
      notes: 'internal',
    }),
  );
  await expect.poll(async () => (await shop.read(`/v1/orders/${orderId}`)).refunded).toBe('7.00');
  await press(page, 'Your account', 'link');
  expect(await textOf(page)).toMatch(
    /Points 250 stars.*Desk lamp Total \$135.00 Adjustment −\$7.00$/,
  );
  await inspect(page, 'account');
  await press(page, 'Sign out');
  expect(await textOf(page, 'h1')).toBe('Sign in to Sample shop');
});

test('by keyboard alone, a saved card waits for the shop, shows its refusal, and is then paid once', async () => {
  const [shop, page] = [await stack.shop(), await browser.visitor()];
  await shop.endpoint('validation', () => 202, { postponed: true });
  const { customerId } = await shop.savedCard('tok_ok', {
    creditCard: { brand: 'Visa', lastFourDigits: '4242' },
  });
  const lines = [{ id: 'l', name: '<img src=x onerror=alert(1)>', quantity: 2, unitPrice: 10 }];
  const orderId = await shop.order('', { customerId, lines, shipping: '4.90', discount: '2' });
  await page.goto((await succeeded(shop.post('/v1/checkout-sessions', { orderId }))).link);
  expect(await textOf(page)).toContain('2 × <img src=x onerror=alert(1)>');
  const decide = async (verdict) => {
    await page.getByRole('heading', { name: 'The shop is confirming your order' }).waitFor();
    const { data } = await shop.read('/v1/validations?state=pending');
    if (!verdict.approved) await inspect(page, 'waiting');
    await succeeded(shop.post(`/v1/validations/${data[0].id}`, verdict));
  };
  // The gift card's field, its button, the cards, and Pay.
  for (const key of ['Tab', 'Tab', 'Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
  await decide({ approved: false, reason: 'Sold <b>out</b>' });
  expect(await textOf(page, '[role=alert]')).toBe('Sold <b>out</b>');

  await page.getByRole('button', { name: 'Pay $22.90' }).dblclick();
  await page.getByRole('status').waitFor();
  await page.reload();
  await decide({ approved: true });
  await page.getByRole('heading', { name: 'Thank you' }).waitFor();
  await inspect(page, 'paid');
  expect(await shop.processorBooks(orderId)).toEqual(['authorization 22.90', 'deposit 22.90']);
});

test('a page may read the Store API with credentials only from an origin that its merchant listed', async () => {
  const [shop, other, page] = [await stack.shop(), await stack.shop(), await browser.visitor()];
  const { url } = await testServer(() => ({
    headers: { 'content-type': 'text/html' },
    body: '<p>Shop',
  }));
  const { token } = await shop.shopper(await shop.customer());
  await page.goto(url);
  const read = () =>
    page.evaluate(
      ([address, authorization]) =>
        fetch(address, { credentials: 'include', headers: { authorization } }).then(
          ({ status }) => status,
          () => 'blocked',
        ),
      [`${stack.apiUrl}/ccstore/v1/returnRequests`, `Bearer ${token}`],
    );
  const seen = [await read()];
  for (const merchant of [other, shop]) {
    await succeeded(merchant.put('/v1/settings', { allowedOrigins: [url] }));
    seen.push(await read());
  }
  expect(seen).toEqual(['blocked', 'blocked', 200]);
});
