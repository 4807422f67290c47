import { expect, test } from 'vitest';
import { inspect, press, textOf, useBrowser } from '../support/browser.ts';
import { succeeded } from '../support/client.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();
const browser = useBrowser();

const lines = [
  { id: '1', name: 'Coat', sku: 'C-1', quantity: 1, unitPrice: '100', discount: '50', tax: '5' },
  { id: '2', name: 'Sock', quantity: 2, unitPrice: '10' },
];

test.for([
  ['added', false, 'plus', 'Tax $6.00 Total $74.00', 74],
  ['included', true, 'includes', 'Total $68.00 Of which tax $6.00', 68],
])(
  "with tax %s, the page's rows and the event's add up to the total",
  async ([name, pricesIncludeTax, word, end, totalAmount]) => {
    const shop = await stack.shop();
    const { requests } = await shop.endpoint('checkout');
    const { customerId } = await shop.savedCard();
    const charges = { discount: '10', shipping: '8', tax: '1', pricesIncludeTax };
    const orderId = await shop.order('', { customerId, lines, ...charges });
    const page = await browser.visitor();
    await page.goto((await succeeded(shop.post('/v1/checkout-sessions', { orderId }))).link);
    expect(await textOf(page)).toContain(
      `Coat $50.00 off · ${word} $5.00 tax $100.00 2 × Sock $20.00 Discount −$60.00 Shipping $8.00 ${end}`,
    );
    await inspect(page, `tax-${name}`);
    await press(page, `Pay $${totalAmount}.00`);
    await expect
      .poll(() => requests[0]?.body.data.object)
      .toMatchObject({
        items: [
          { sku: 'C-1', amount: 100, discount: 50, tax: 5 },
          { sku: null, amount: 20, discount: 0, tax: 0 },
        ],
        subtotal: 120,
        totalDiscount: 60,
        totalShipping: 8,
        totalTax: 6,
        pricesIncludeTax,
        totalAmount,
      });
  },
);
