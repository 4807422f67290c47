import { expect, test } from 'vitest';
import { succeeded } from '../support/client.ts';
import { testServer } from '../support/server.ts';
import { card } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';
import { praxisShop } from './merchants.ts';

const stack = useStack();
const SETTINGS = {
  dialect: 'praxis',
  secret: 'MerchantSecretKey',
  merchantId: 'Shop',
  applicationKey: 'Sandbox',
};

test("a payment is validated at its own URL and notified, in minor units; a payout's null order is not signed", async () => {
  const [shop, { answer, seen }] = [await stack.shop(), praxisShop(SETTINGS.secret)];
  await shop.endpoint('result', answer, SETTINGS);
  const validationUrl = (await testServer(answer)).url;
  await shop.pay(await shop.order('18.600', { currency: 'KWD' }), [card()], {
    validationUrl,
    metadata: { variable1: 'mine' },
  });
  await expect
    .poll(() => seen)
    .toMatchObject([
      {
        merchant_id: 'Shop',
        session: { variable1: 'mine' },
        transaction_attempt: { amount: 18600, currency: 'KWD', conversion_rate: '1.000000' },
      },
      { transaction: { transaction_status: 'approved', amount: 18600, tid: expect.any(Number) } },
    ]);
  const { id } = await shop.account('storeCredit', '50', { cashOut: true });
  await succeeded(shop.post('/v1/payouts', { accountId: id, amount: 20, token: 'tok_ok' }));
  await expect
    .poll(() => seen[2])
    .toMatchObject({
      session: { order_id: null, intent: 'withdrawal' },
      transaction: { transaction_type: 'payout' },
    });
});

const GENERIC = 'The payment could not be confirmed with the merchant.';
const saying = (reply) => praxisShop(SETTINGS.secret, () => reply).answer;

test.each([
  ['status 1', saying({ status: 1, description: 'Limit reached' }), 'Limit reached'],
  ['status -1', saying({ status: -1, description: 'Down' }), 'Down'],
  ['no description', saying({ status: 0 }), GENERIC],
  ['a status that is text', saying({ status: '0', description: 'Ok' }), GENERIC],
  ['no signature', () => ({ body: { status: 0, description: 'Ok', timestamp: 1 } }), GENERIC],
  [
    'a signature of other values',
    (request) => ({
      ...saying({ status: 1, description: '' })(request),
      body: { status: 0, description: 'Ok', timestamp: 1_800_000_000 },
    }),
    GENERIC,
  ],
])('a reply with %s refuses', async (_, answer, message) => {
  const shop = await stack.shop();
  await shop.endpoint('validation', answer, SETTINGS);
  expect((await shop.pay(await shop.order())).failure.message).toBe(message);
});

test('a notification that is refused gets an attention item', async () => {
  const shop = await stack.shop();
  await shop.endpoint('result', saying({ status: 1, description: 'No such order' }), SETTINGS);
  await shop.paidOrder();
  await expect.poll(() => shop.attention()).toEqual(['eventUndelivered']);
});
