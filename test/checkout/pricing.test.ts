import { expect, test } from 'vitest';
import { marketOf } from '../../core/checkout/local-pricing.ts';
import { isoCurrency } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import { defaultFormat, formatPrice } from '../../core/money/price-format.ts';
import { client, refusal, succeeded } from '../support/client.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();

function local(price, { factor = '1', rounding = null, homeTax = '0', ...place }) {
  const country = { currency: 'EUR', factor: '1', includedTaxRate: '0' };
  const pricing = {
    baseCountry: 'US',
    baseCurrency: 'USD',
    currencies: { EUR: { factor, rounding } },
    countries: { US: { ...country, includedTaxRate: homeTax }, FR: { ...country, ...place } },
  };
  const market = marketOf(pricing, 'FR', undefined, []);
  return market.convert(Money.parse(price, market.from, 'price')).toString();
}
const to = (step, ending = '0', direction = 'nearest') => ({
  rounding: { step, ending, direction },
});

test.each([
  ['124.28', to('1', '0.99'), '123.99'],
  ['124.28', to('5'), '125.00'],
  ['124.28', to('1', '0.99', 'up'), '124.99'],
  ['124.98', to('1', '0.99', 'down'), '123.99'],
  ['0.10', to('1', '0.99', 'down'), '0.99'],
  ['0.10', to('5'), '5.00'],
  ['0', to('1', '0.99'), '0.00'],
  ['1.15', { factor: '0.9' }, '1.04'],
  ['100', { includedTaxRate: '0.2' }, '120.00'],
  ['119', { homeTax: '0.19' }, '100.00'],
  ['119', { homeTax: '0.19', includedTaxRate: '0.2' }, '120.00'],
  ['19.50', { fixedPrices: true, factor: '3', ...to('5') }, '19.50'],
])('%s under %j is %s', (price, rules, expected) => {
  expect(local(price, rules)).toBe(expected);
});

test.each([
  ['USD', 'US', '1234567.50', {}, '$1,234,567.50'],
  ['EUR', 'DE', '1234567.50', {}, '1.234.567,50 €'],
  ['EUR', 'FR', '1230', {}, '1 230,00 €'],
  ['INR', 'IN', '1234567.50', {}, '₹12,34,567.50'],
  ['CHF', 'CH', '1234.50', {}, "CHF 1'234.50"],
  ['USD', 'US', '12', { decimalPlaces: 0 }, '$12'],
  ['USD', 'US', '12.50', { decimalPlaces: 0 }, '$12.50'],
  ['USD', 'US', '9007199254740993.01', {}, '$9,007,199,254,740,993.01'],
])('%s in %s: %s with %j is written %s', (code, country, text, own, expected) => {
  const currency = isoCurrency(code);
  const written = formatPrice(Money.parse(text, currency, 'price'), {
    ...defaultFormat(currency, country),
    ...own,
  });
  expect(written.replaceAll('\u00A0', ' ')).toBe(expected);
});

const RULES = {
  baseCountry: 'US',
  baseCurrency: 'USD',
  currencies: { EUR: { factor: 0.92 } },
  countries: { FR: { currency: 'EUR', singleCurrency: true } },
};

test('the public key converts prices for any origin, in order', async () => {
  const shop = await stack.shop();
  const { publicKey } = await succeeded(shop.put('/v1/pricing', RULES));
  const page = client(`${stack.apiUrl}/dynamic-pricing/`, publicKey, {
    origin: 'https://any.example',
  });
  const convert = (changes) =>
    page.post('conversions', { countryCode: 'FR', currencyCode: 'EUR', prices: [], ...changes });
  const { body, headers } = await convert({
    prices: [
      { id: 'b', price: '199.99' },
      { id: 'a', price: 1 },
    ],
  });
  expect(body.prices).toMatchObject([
    { id: 'b', calculatedPrice: 183.99 },
    { id: 'a', calculatedPrice: 0.92 },
  ]);
  expect(
    ['origin', 'credentials'].map((name) => headers.get(`access-control-allow-${name}`)),
  ).toEqual(['*', null]);
  expect(await page.read('country-currency')).toMatchObject({
    baseCountry: 'US',
    baseCurrency: 'USD',
  });
  const refused = [await convert({ currencyCode: 'USD' }), await convert({ countryCode: 'BR' })];
  expect(refused.map((it) => it.body.errors[0].parameter)).toEqual(['currencyCode', 'countryCode']);
  const cart = {
    currency: 'EUR',
    shoppingCountry: 'FR',
    items: [{ price: 5 }],
    discount: { amountOff: 1 },
  };
  expect((await shop.post('/drop-in/checkout-sessions', cart)).body.errors[0].parameter).toBe(
    'discount.amountOff',
  );
});

test.each([
  [{ countries: { GB: { currency: 'GBP' } } }, '400 invalid_request countries.GB.currency'],
  [
    { currencies: { EUR: { factor: 1, rounding: { step: '0.001' } } } },
    '400 invalid_amount currencies.EUR.rounding.step',
  ],
  [
    { currencies: { EUR: { factor: 1, rounding: { step: 1, ending: 1 } } } },
    '400 invalid_request currencies.EUR.rounding.ending',
  ],
])('the rules %j are refused', async (changes, expected) => {
  expect(await refusal((await stack.shop()).put('/v1/pricing', { ...RULES, ...changes }))).toBe(
    expected,
  );
});

test('a preflight echoes a listed origin, and our own pages never allow one', async () => {
  const shop = await stack.shop();
  const origin = 'https://listed.example';
  await succeeded(shop.put('/v1/settings', { allowedOrigins: [origin] }));
  const { link } = await succeeded(
    shop.post('/v1/checkout-sessions', { orderId: await shop.order() }),
  );
  const allowed = async (method, url, from) =>
    (await fetch(new URL(url, stack.apiUrl), { method, headers: { origin: from } })).headers.get(
      'access-control-allow-origin',
    );
  expect([
    await allowed('OPTIONS', '/v1/payments', origin),
    await allowed('OPTIONS', '/v1/payments', `${origin}.evil.example`),
    await allowed('OPTIONS', '/dynamic-pricing/conversions', 'https://any.example'),
    await allowed('GET', link, origin),
    await allowed('GET', '/console', origin),
  ]).toEqual([origin, null, '*', null, null]);
});
