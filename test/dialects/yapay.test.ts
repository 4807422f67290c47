import { expect, test } from 'vitest';
import { CREDENTIALS } from '../../sandbox/credentials.ts';
import { client, refusal, succeeded } from '../support/client.ts';
import { card } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();
const dialect = 'yapay';

async function scene() {
  const shop = await stack.shop();
  const { user, password } = CREDENTIALS;
  const add = (name, routing) =>
    succeeded(
      shop.post('/v1/processors', {
        name,
        kind: 'externalPaymentService',
        settings: { urlPrefix: `${stack.sandboxUrl}/processor`, user },
        secrets: { password },
        tags: ['fiat'],
        ...routing,
      }),
    );
  const processors = {
    first: await add('first', { priority: 9 }),
    second: await add('second', {
      currencies: ['USD'],
      payTypes: ['GCASH_PAY'],
      directions: ['in', 'out'],
    }),
    crypto: await add('crypto', { tags: ['crypto'], priority: 99 }),
    euro: await add('euro', { currencies: ['EUR'] }),
    maya: await add('maya', { payTypes: ['MAYA_PAY'] }),
  };
  const terms = { providerTags: ['fiat', 'other'], payType: 'GCASH_PAY' };
  return {
    shop,
    processors,
    terms,
    pay: async (details) => shop.pay(await shop.order('10.50'), [card()], { ...terms, ...details }),
  };
}

test.each(['newer', 'older'])(
  "in the %s shape, the merchant's answer decides among the providers that suit",
  async (shape) => {
    const { shop, processors, pay } = await scene();
    const { second, crypto } = processors;
    const providers = await shop.endpoint(
      'providers',
      () => ({ body: { providers: [{ id: crypto.number }, { id: second.number }] } }),
      { dialect, shape },
    );
    const validation = await shop.endpoint('validation', undefined, { dialect, shape });
    const payment = await pay({ nonce: 'n1', metadata: { level: 'vip' } });
    const [{ body }] = providers.requests;
    expect(body.providers.map(({ name }) => name)).toEqual(['first', 'second']);
    expect(body.transactionData).toMatchObject({
      cashIn: true,
      merchantData: { additionalData: { level: 'vip' } },
      paymentData: { nonce: 'n1', amount: 10.5, currency: 'USD' },
    });
    expect(body.providers[1].currencies).toEqual(
      shape === 'newer' ? [{ id: 840, code: 'USD' }] : undefined,
    );
    expect([
      payment.state,
      payment.tenders[0].processorId,
      validation.requests[0].body.paymentData.providerId,
    ]).toEqual(['captured', second.id, second.number]);
  },
);

test.each([
  [
    { body: { providers: [], message: 'Not in your country' } },
    'no_processor',
    'Not in your country',
  ],
  [
    { status: 500, body: { message: 'Stack trace' } },
    'validation_failed',
    'could not be confirmed',
  ],
])('the answer %j about providers stops the payment', async (reply, code, message) => {
  const { shop, pay } = await scene();
  await shop.endpoint('providers', () => reply, { dialect });
  const { id, failure } = await pay();
  expect(failure).toEqual({ code, message: expect.stringContaining(message) });
  expect((await shop.read(`/v1/calls?subjectId=${id}`)).data).toHaveLength(1);
});

test.each([
  [{ status: 403, body: { message: 'Self-excluded' } }, 'validation_refused'],
  [202, 'validation_failed'],
  [{ body: 'Warning: in db.php\n\nFatal error: Uncaught' }, 'validation_failed'],
  [{ body: '<html><body>Fatal error</body></html>' }, 'validation_failed'],
])('the verdict %j refuses', async (reply, code) => {
  const shop = await stack.shop();
  await shop.endpoint('validation', () => reply, { dialect });
  expect((await shop.pay(await shop.order())).failure.code).toBe(code);
});

test('a withdrawal waits for its verdict: 200 for the first and the same, 403 for another', async () => {
  const { shop, processors, terms } = await scene();
  const providers = await shop.endpoint('providers', ({ body }) => ({ body }), { dialect });
  const { requests } = await shop.endpoint('validation', undefined, { dialect, postponed: true });
  const wallet = await shop.account('storeCredit', '50', { cashOut: true });
  await succeeded(
    shop.post('/v1/payouts', { accountId: wallet.id, amount: 20, token: 'tok_ok', ...terms }),
  );
  const [{ body }] = requests;
  expect([
    providers.requests[0].body.providers.length,
    body.cashIn,
    body.paymentData.providerId,
    Number.isSafeInteger(body.validationId),
  ]).toEqual([1, false, processors.second.number, true]);

  const anyone = client(`${stack.apiUrl}/api/v1/`);
  const login = (role) =>
    anyone.post(
      'login',
      shop.users.find((user) => user.role === role),
    );
  expect((await login('agent')).status).toBe(403);
  const { refreshToken } = await succeeded(login('admin'));
  const { accessToken } = await succeeded(anyone.post('refresh-token', { refreshToken }));
  expect((await anyone.post('refresh-token', { refreshToken })).status).toBe(401);
  const statuses = [];
  for (const success of [true, true, false])
    statuses.push(
      (
        await client(`${stack.apiUrl}/api/v1/`, accessToken).post('transactions/validation', {
          validationId: body.validationId,
          success,
        })
      ).status,
    );
  expect(statuses).toEqual([200, 200, 403]);
  await expect.poll(() => shop.funds(wallet)).toMatchObject({ balance: '30.00' });
});

test('a nonce makes one transaction, also when sent at once, and serves no other', async () => {
  const shop = await stack.shop();
  const request = {
    orderId: await shop.order(),
    tenders: [card('tok_ok', '10')],
    partial: true,
    nonce: 'once',
  };
  const answers = await Promise.all(
    [1, 2, 3].map((key) =>
      succeeded(shop.post('/v1/payments', request, { 'idempotency-key': `k${key}` })),
    ),
  );
  expect(new Set(answers.map(({ id }) => id)).size).toBe(1);
  const { id } = await shop.account('storeCredit', '50', { cashOut: true });
  expect(
    await refusal(
      shop.post('/v1/payouts', { accountId: id, amount: 1, token: 'tok_ok', nonce: 'once' }),
    ),
  ).toBe('409 nonce_reused nonce');
});
