import { html } from 'hono/html';
import { SHOPPER } from './users.ts';

type Html = ReturnType<typeof html>;

export const PRODUCTS = [
  { name: 'Kettle', price: '49.99' },
  { name: 'Desk lamp', price: '135.00' },
  { name: 'Wool blanket', price: '89.50' },
];

function page(body: Html): Html {
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Sample shop</title>
<link rel="icon" href="data:,">
<style>
  body { font: 17px/1.5 Georgia, serif; max-width: 52rem; margin: 2rem auto; padding: 0 1rem; background: #fbf8f2 }
  header, form { display: flex; flex-wrap: wrap; gap: 1rem; align-items: center }
  h1, h2 { flex: 1 0 auto }
  h2 { font-size: 1.15rem }
  form { border-top: 1px solid #d8d0c0 }
  button { font: inherit; padding: .5rem 1.2rem }
</style>
${body}
</html>`;
}

export function shopPage({
  apiUrl,
  publicKey,
  accountUrl,
}: Record<'apiUrl' | 'publicKey' | 'accountUrl', string>): Html {
  return page(html`
<link rel="stylesheet" href="${apiUrl}/v1/css/DynamicPricing.css">
<script async src="${apiUrl}/v1/DynamicPricing.js" data-dr-apiKey="${publicKey}"></script>
<script>
  addEventListener('formdata', ({ formData }) => {
    formData.set('country', digitalRiverPricing.getCountry() ?? '');
    formData.set('currency', digitalRiverPricing.getCurrency() ?? '');
  });
</script>
<header><h1>Sample shop</h1><div id="DR-currencySelector"></div><a href="${accountUrl}">Your account</a></header>
<main>
  ${PRODUCTS.map(
    ({ name, price }, index) => html`<form method="post" action="/shop/buy">
    <h2>${name}</h2>
    <span data-dr-original-price="${price}">$${price}</span>
    <button name="product" value="${index}" aria-label="Buy ${name}">Buy</button>
  </form>`,
  )}
  <p>No real money moves. To use credit and points, sign in as ${SHOPPER.email} with the password “${SHOPPER.password}”.</p>
</main>`);
}

export function thanksPage(
  orderId: string | undefined,
  { accountUrl }: { accountUrl: string },
): Html {
  return page(html`<main>
  <h1>Thank you</h1>
  <p>Your order is ${orderId}.</p>
  <p><a href="/shop">Back to the shop</a> · <a href="${accountUrl}">Your account</a></p>
</main>`);
}
