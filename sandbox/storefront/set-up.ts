import { SHOPPER } from './users.ts';

export type CallApi = (
  method: string,
  path: string,
  body: object,
  key?: string,
) => Promise<Record<string, string>>;

const PRICING = {
  baseCountry: 'US',
  baseCurrency: 'USD',
  currencies: {
    EUR: { factor: '0.92', rounding: { step: '1', ending: '0.99' } },
    GBP: { factor: '0.79', rounding: { step: '0.5' } },
    JPY: { factor: '151.3', rounding: { step: '100', direction: 'up' } },
  },
  countries: {
    FR: { currency: 'EUR', includedTaxRate: '0.2' },
    DE: { currency: 'EUR', includedTaxRate: '0.19' },
    GB: { currency: 'GBP', includedTaxRate: '0.2' },
    JP: { currency: 'JPY', singleCurrency: true },
  },
};

/** All that a shop does to get what the sample has. It can be run again. */
export async function setUp(
  call: CallApi,
  shopUrl: string,
): Promise<{ publicKey: string; accountUrl: string }> {
  const { id: customerId, email, firstName, lastName } = SHOPPER;
  await call('PUT', '/v1/sites/default', {
    name: 'Sample shop',
    url: shopUrl,
    allowAlternateCurrency: true,
  });
  await call('PUT', '/v1/settings', { createOrderForLoggedInAtCheckout: true });
  await call('PUT', '/v1/endpoints/storeCredit', { url: shopUrl });
  await call('PUT', `/v1/customers/${customerId}`, { email, firstName, lastName });
  await call(
    'POST',
    '/v1/accounts',
    { type: 'points', currency: 'stars', amount: '1500', customerId },
    'stars',
  );
  await call(
    'POST',
    '/v1/accounts',
    { type: 'storeCredit', currency: 'USD', amount: '20', customerId },
    'credit',
  );
  for (const [currency, rate] of Object.entries({ USD: '100', EUR: '110', GBP: '125', JPY: '0.7' }))
    await call('PUT', `/v1/exchange-rates/${currency}/stars`, { rate });
  const { accountUrl = '' } = await call('PUT', '/v1/sites/default/sign-on', {
    url: `${shopUrl}/users`,
    allowedReturnUrls: [shopUrl],
  });
  const { publicKey = '' } = await call('PUT', '/v1/pricing', PRICING);
  return { publicKey, accountUrl };
}
