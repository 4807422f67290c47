/** A sample shop on an origin of its own, with local prices, sign-on, credit and the hosted checkout. */
import { Hono } from 'hono';
import { parseJson, stringifyJson } from '../../core/json.ts';
import { PRODUCTS, shopPage, thanksPage } from './pages.ts';
import { type CallApi, setUp } from './set-up.ts';
import { userSystem } from './users.ts';

export interface Storefront {
  app: Hono;
  /** Called once the API answers. */
  open(apiKey: string, shopUrl: string): Promise<void>;
}

export function storefront(apiUrl: string): Storefront {
  let shop = { apiKey: '', shopUrl: '', publicKey: '', accountUrl: '' };

  const call: CallApi = async (method, path, body, key) => {
    const headers = {
      authorization: `Bearer ${shop.apiKey}`,
      ...(key && { 'idempotency-key': key }),
    };
    const response = await fetch(apiUrl + path, { method, headers, body: JSON.stringify(body) });
    if (!response.ok) throw new Error(`${method} ${path}: ${await response.text()}`);
    return response.json() as Promise<Record<string, string>>;
  };

  const app = new Hono()
    .route('/users', userSystem())
    .get('/', (context) => context.html(shopPage({ apiUrl, ...shop })))
    .get('/thanks', (context) => context.html(thanksPage(context.req.query('orderId'), shop)))
    .post('/buy', async (context) => {
      const { product, country, currency } = await context.req.parseBody();
      const { name, price } = PRODUCTS[Number(product)] ?? {};
      const { link = '' } = await call('POST', '/drop-in/checkout-sessions', {
        currency: currency || 'USD',
        shoppingCountry: country || 'US',
        items: [{ productDetails: { name }, price }],
        options: { storeCredits: [{ upstreamId: 'welcome', name: 'Welcome credit', amount: 10 }] },
        redirects: { successUrl: `${shop.shopUrl}/thanks`, failureUrl: shop.shopUrl },
      });
      return context.redirect(link, 303);
    })
    .post('/checkouts/store-credits', async (context) => {
      const { upstreamId, amount } = parseJson(await context.req.text()) as Record<string, unknown>;
      return context.body(stringifyJson({ approval: true, upstreamId, amount }));
    })
    .delete('/checkouts/store-credits/:upstreamId', (context) => context.body(null, 204));

  return {
    app,
    async open(apiKey, shopUrl) {
      shop = { ...shop, apiKey, shopUrl };
      shop = { ...shop, ...(await setUp(call, shopUrl)) };
    },
  };
}
