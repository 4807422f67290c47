import { sql } from 'kysely';
import { afterAll, describe, expect, test } from 'vitest';
import { requestFor } from '../../cli/check-processor/till.ts';
import { addressPolicy, LOOPBACK_NETWORKS } from '../../connectors/http/address-policy.ts';
import { GuardedClient } from '../../connectors/http/guarded-client.ts';
import { Settings } from '../../connectors/processors/external-payment-service/config.ts';
import { serviceDescription } from '../../connectors/processors/external-payment-service/openapi.ts';
import { connectProcessor } from '../../connectors/processors/index.ts';
import { Money } from '../../core/money/money.ts';
import { CREDENTIALS } from '../../sandbox/credentials.ts';
import { signed } from '../../sandbox/events.ts';
import { refusal, succeeded } from '../support/client.ts';
import { testServer } from '../support/server.ts';
import { card, unique } from '../support/shop.ts';
import { firstRow } from '../support/sql.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();
const accept = ({ body }) => ({
  body: { requestId: body.requestId, status: 'ACCEPT', transactionId: body.requestId },
});
const config = (url, settings = {}, secrets = { password: 'pa55-word' }) => ({
  name: 'bureau',
  kind: 'externalPaymentService',
  settings: { urlPrefix: url, user: 'shop', ...settings },
  secrets,
});

test('the published description is the one that the code uses', async () => {
  await expect(`${JSON.stringify(serviceDescription(), null, 2)}\n`).toMatchFileSnapshot(
    '../../docs/external-payment-service.openapi.json',
  );
});

describe('setting one up', () => {
  test.each(['a1!b', 'abcdef!', '12345!', 'abc123x', 'abc!x12'])(
    'refuses the password %s',
    async (password) => {
      const shop = await stack.shop();
      expect(
        await refusal(shop.post('/v1/processors', config(stack.sandboxUrl, {}, { password }))),
      ).toBe('400 invalid_request secrets.password');
    },
  );

  test('needs https, except for loopback in dev', async () => {
    const shop = await stack.shop();
    const production = shop.via(await stack.startApi({ dev: false }));
    expect(await refusal(shop.post('/v1/processors', config('http://bureau.example')))).toBe(
      '400 invalid_request settings.urlPrefix',
    );
    expect(await refusal(production.post('/v1/processors', config(stack.sandboxUrl)))).toBe(
      '400 invalid_request settings.urlPrefix',
    );
  });

  test('is audited, and its secrets are never stored or shown in the clear, nor sent to a new URL', async () => {
    const shop = await stack.shop();
    const { id } = await succeeded(shop.post('/v1/processors', config(stack.sandboxUrl)));
    await succeeded(shop.put(`/v1/processors/${id}`, { settings: { sendReversal: false } }));
    expect(
      await refusal(
        shop.put(`/v1/processors/${id}`, { settings: { urlPrefix: `${stack.sandboxUrl}/other` } }),
      ),
    ).toBe('400 invalid_request secrets.password');
    const { dump } = await firstRow(
      stack.parts.database,
      sql`select database_to_xml(true, false, '')::text as dump`,
    );
    expect(dump + (await shop.get('/v1/processors')).text).not.toContain('pa55-word');
    expect((await shop.read(`/v1/audit?subjectId=${id}`)).data).toMatchObject([
      { action: 'changeProcessor', details: { settings: { sendReversal: false } } },
      { action: 'createProcessor', details: { secrets: '(hidden)' } },
    ]);
  });
});

test('a tender goes to the first processor that suits its currency, pay type and tags', async () => {
  const shop = await stack.shop();
  const { url } = await testServer(accept);
  const { id } = await succeeded(
    shop.post('/v1/processors', {
      ...config(url),
      currencies: ['eur'],
      payTypes: ['amex'],
      tags: ['fiat'],
    }),
  );
  const chosen = async (currency, payType, providerTags) => {
    const payment = await shop.pay(await shop.order('1', { currency }), [{ ...card(), payType }], {
      providerTags,
    });
    return payment.failure?.code ?? payment.tenders[0].processorId;
  };
  expect([
    await chosen('EUR', 'amex'),
    await chosen('USD', 'amex'),
    await chosen('EUR', 'visa'),
    await chosen('USD', 'amex', ['fiat']),
  ]).toEqual([id, shop.processorId, shop.processorId, 'no_processor']);
  await shop.delete(`/v1/processors/${id}`);
  expect(await chosen('EUR', 'amex')).toBe(shop.processorId);
});

test('codes are cross-referenced in every message', async () => {
  const shop = await stack.shop();
  const { url, requests } = await testServer(accept);
  await succeeded(shop.put('/v1/sites/uk', { name: 'UK' }));
  const references = {
    merchantId: 'M1',
    merchantIdsBySite: { uk: 'M2' },
    countryCodes: { GB: '826' },
    currencyCodes: { GBP: 'STG' },
    payTypeCodes: { card: 'VI' },
  };
  await succeeded(shop.post('/v1/processors', config(url, references)));
  await shop.refund(
    (
      await shop.paidOrder('5', [card()], {
        currency: 'GBP',
        siteId: 'uk',
        shippingAddress: { country: 'GB' },
      })
    ).orderId,
    '1',
  );
  await shop.paidOrder();
  expect(
    requests
      .slice(0, 4)
      .map(({ path, body }) =>
        [path, body.merchantId, body.country, body.currency, body.payType].join(' '),
      ),
  ).toEqual([
    '/authorization M2 826 STG VI',
    '/deposit M2 826 STG VI',
    '/return M2 826 STG VI',
    '/authorization M1  USD VI',
  ]);
  expect(requests[0].headers.authorization).toBe(`Basic ${btoa('shop:pa55-word')}`);
});

test('an OAuth token is shared, and renewed when it expires or is refused', async () => {
  const shop = await stack.shop();
  let [valid, lifetime] = ['', 3600];
  const issuer = await testServer((_, count) => {
    valid = `token-${count}`;
    return { body: { access_token: valid, expires_in: lifetime } };
  });
  const { url } = await testServer((request) =>
    request.headers.authorization === `Bearer ${valid}` ? accept(request) : 401,
  );
  await succeeded(
    shop.post(
      '/v1/processors',
      config(url, { tokenUrl: issuer.url, clientId: 'id' }, { clientSecret: 's:/' }),
    ),
  );
  await Promise.all([1, 2, 3].map(() => shop.paidOrder()));
  expect(issuer.requests).toMatchObject([
    {
      text: 'grant_type=client_credentials',
      headers: { authorization: `Basic ${btoa('id:s%3A%2F')}` },
    },
  ]);
  [valid, lifetime] = ['revoked', '0.001'];
  await shop.paidOrder();
  expect(issuer.requests).toHaveLength(3);
});

test('the wait is the response time by the check frequency, and then the code is SU', async () => {
  const shop = await (await stack.shop()).impatient();
  await shop.meddleWithProcessor((_, forward) =>
    new Promise((resolve) => setTimeout(resolve, 600)).then(forward),
  );
  await shop.tuneProcessor({ responseTimeMs: 300, responseCheckFrequency: 1 });
  const payment = await shop.pay(await shop.order());
  await expect
    .poll(() => shop.read(`/v1/payments/${payment.id}`))
    .toMatchObject({ state: 'processing', tenders: [{ responseCode: 'SU' }] });
  await shop.tuneProcessor({ responseCheckFrequency: 10 });
  await expect.poll(() => shop.paymentState(payment)).toBe('captured');
});

test.each([
  ['a plain code', { status: 'REJECT', reasonCode: 'NSF' }, 'NSF', null],
  ['a code with a hold code', { status: 'ERROR', reasonCode: 'STOLEN' }, 'STOLEN', 'AT'],
  ['a code that is not defined', { status: 'REJECT', reasonCode: 'ODD' }, 'ODD', 'AT'],
  ['no code', { status: 'REJECT' }, 'SU', 'AT'],
])(
  'a refusal with %s is a decline, with or without a hold',
  async (_, reply, responseCode, hold) => {
    const shop = await stack.shop();
    await shop.meddleWithProcessor(({ requestId }) => ({ body: { requestId, ...reply } }));
    await shop.tuneProcessor({ responseCodes: { NSF: {}, STOLEN: { holdCode: 'FR' }, SU: {} } });
    const orderId = await shop.order();
    expect(await shop.pay(orderId)).toMatchObject({
      failure: { code: 'card_declined' },
      tenders: [{ responseCode }],
    });
    expect((await shop.read(`/v1/orders/${orderId}`)).hold).toEqual(
      hold && { code: hold, responseCode },
    );
  },
);

test('an order on AT hold is not captured until the hold is released', async () => {
  const shop = await stack.shop();
  const orderId = await shop.order();
  await shop.pay(orderId, [card('tok_fraud')]);
  const { id } = await shop.pay(orderId, [card()], { capture: 'manual' });
  expect(await refusal(shop.post(`/v1/payments/${id}/captures`))).toBe('409 order_on_hold');
  await succeeded(shop.delete(`/v1/orders/${orderId}/hold`));
  expect((await succeeded(shop.post(`/v1/payments/${id}/captures`))).state).toBe('captured');
});

describe('a later authorization', () => {
  async function scene(settings, meddle = (_, forward) => forward()) {
    const shop = await stack.shop();
    const { requests } = await shop.meddleWithProcessor(meddle);
    await shop.tuneProcessor(settings);
    const payment = await shop.pay(await shop.order(), [card()], { capture: 'manual' });
    const marks = () =>
      requests
        .filter(({ path }) => path.endsWith('authorization'))
        .map(({ body }) => [
          body.subsequentAuth,
          body.subsequentAuthReason,
          body.subsequentAuthTransactionID,
          body.subsequentAuthOriginalAmount,
        ]);
    const expected = (reason) => [
      ['N', undefined, undefined, undefined],
      ['Y', reason, payment.tenders[0].reference, '10000'],
    ];
    return {
      shop,
      payment,
      marks,
      expected,
      capture: (amount) => succeeded(shop.post(`/v1/payments/${payment.id}/captures`, { amount })),
    };
  }

  test('for a split shipment, after a void at deposit, is marked REAUTH', async () => {
    const { shop, payment, marks, expected, capture } = await scene({ voidAtDeposit: true });
    for (const amount of ['30', '70']) await capture(amount);
    expect(await shop.processorBooks(payment.orderId)).toEqual([
      'authorization 100.00',
      'deposit 30.00',
      'reversal 70.00',
      'authorization 70.00',
      'deposit 70.00',
    ]);
    expect(marks()).toEqual(expected('REAUTH'));
  });

  test.each([
    [true, 'RESUBMIT'],
    [false, 'REAUTH'],
  ])(
    'after a failed deposit, with resubmission %s, is marked %s',
    async (supportsAuthResubmission, reason) => {
      let deposits = 0;
      const refuseFirst = ({ type, requestId }, forward) =>
        type === 'deposit' && ++deposits === 1
          ? { body: { requestId, status: 'REJECT' } }
          : forward();
      const { shop, payment, marks, expected, capture } = await scene(
        { resubmitDeposits: true, supportsAuthResubmission },
        refuseFirst,
      );
      expect((await capture('100')).captured).toBe('100.00');
      expect(await shop.processorBooks(payment.orderId)).toEqual([
        'authorization 100.00',
        'reversal 100.00',
        'authorization 100.00',
        'deposit 100.00',
      ]);
      expect(marks()).toEqual(expected(reason));
    },
  );

  test('whose refund is refused leaves paid what the first authorization has paid back', async () => {
    let returns = 0;
    const refuseSecond = ({ type, requestId }, forward) =>
      type === 'return' && ++returns === 2 ? { body: { requestId, status: 'REJECT' } } : forward();
    const { shop, payment, capture } = await scene({ voidAtDeposit: true }, refuseSecond);
    for (const amount of ['30', '70']) await capture(amount);
    const { id, parts } = await succeeded(shop.refund(payment.orderId, '50'));
    expect([
      parts.map(({ amount, state }) => `${amount} ${state}`),
      await shop.refundable(payment.orderId),
    ]).toEqual([['20.00 failed', '30.00 succeeded'], '70.00']);
    expect((await succeeded(shop.post(`/v1/refunds/${id}/parts/${parts[0].id}/retry`))).state).toBe(
      'succeeded',
    );
    expect((await shop.processorBooks(payment.orderId)).slice(5)).toEqual([
      'return 30.00',
      'return 20.00',
    ]);
  });
});

test("an outside provider's gift card is generated, activated, recharged, spent and refunded", async () => {
  const shop = await stack.shop();
  const gift = (action, body) =>
    succeeded(
      shop.post(`/v1/gift-cards/${action}`, { processor: 'sandbox', currency: 'USD', ...body }),
    );
  const { code } = await gift('generate');
  expect(await gift('recharge', { code, amount: '5' })).toMatchObject({
    state: 'failed',
    responseCode: 'NOT_ACTIVE',
  });
  await gift('activate', { code, amount: '20' });
  await gift('recharge', { code, amount: '10' });
  const { orderId, payment } = await shop.paidOrder('100', [
    { type: 'giftCard', code, processor: 'sandbox' },
    card(),
  ]);
  expect([
    payment.tenders.map(({ amount }) => amount),
    (await gift('balance', { code })).balance,
  ]).toEqual([['30.00', '70.00'], '0.00']);
  await shop.refund(orderId, '12', { tenderId: payment.tenders[0].id });
  expect((await gift('balance', { code })).balance).toBe('12.00');
  const { dump } = await firstRow(
    stack.parts.database,
    sql`select schema_to_xml('public', true, false, '')::text as dump`,
  );
  expect(dump).not.toContain(code);
});

describe('the connector alone', () => {
  const http = new GuardedClient(addressPolicy(LOOPBACK_NETWORKS));
  afterAll(() => http.close());
  const usd = (amount) => Money.parse(amount, { code: 'USD', digits: 2 }, 'amount');
  const request = (amount = '1', details = {}) =>
    requestFor(usd(amount), { token: 't', ...details });
  const period = { since: new Date(0), until: new Date(1000), cursor: null };
  const returned = {
    type: 'return',
    transactionId: 'r1',
    authorizationTransactionId: 'a1',
    occurredAt: '2030-01-01T12:00:00+02:00',
    amount: '1250',
    currency: 'USD',
    currencyDigits: 2,
  };
  const page = ({ body }, movements, nextCursor) => ({
    body: { requestId: body.requestId, movements, nextCursor },
  });

  async function connect(answer, settings = {}) {
    const { url, requests } = await testServer(answer);
    const secrets = {
      password: 'pa55-word',
      clientSecret: 's',
      eventSecret: CREDENTIALS.eventSecret,
    };
    const processor = connectProcessor(
      { id: unique('prc'), ...config(url, settings, secrets) },
      http,
    );
    const hear = (movement) =>
      processor.readEvent(signed({ id: 'e', body: JSON.stringify({ movement }) }));
    return { processor, requests, hear };
  }

  test.each([
    [400, 'processor_request_invalid', 'processor_credentials_refused'],
    [401, 'processor_credentials_refused', 'processor_credentials_refused'],
    [403, 'processor_credentials_refused', 'processor_credentials_refused'],
    [422, 'processor_request_invalid', 'unknown'],
    [429, 'processor_rate_limited', 'processor_rate_limited'],
    [404, 'unknown', 'unknown'],
    [500, 'unknown', 'unknown'],
  ])('status %s is %s from the service, and %s from its tokenUrl', async (status, ...expected) => {
    const answer = () => ({ status, body: 'pa55-word' });
    const oauth = { tokenUrl: (await testServer(answer)).url, clientId: 'id' };
    const outcomes = [];
    for (const settings of [{}, oauth])
      outcomes.push(
        await (await connect(answer, settings)).processor.capture(request('1', { isRepeat: true })),
      );
    expect(outcomes.map(({ state, fault }) => fault ?? state)).toEqual(expected);
    expect(JSON.stringify(outcomes)).not.toContain('pa55-word');
  });

  test('a fresh OAuth token that is refused too is not renewed again', async () => {
    const issuer = await testServer((_, count) => ({ body: { access_token: `t${count}` } }));
    const { processor, requests } = await connect(() => 401, {
      tokenUrl: issuer.url,
      clientId: 'id',
    });
    expect([(await processor.authorize(request())).fault, requests.length]).toEqual([
      'processor_credentials_refused',
      2,
    ]);
  });

  test("less than the minimum is not sent, unless it is a gift card's, and goes by our currency code", async () => {
    const { processor, requests } = await connect(accept, {
      minimumAmounts: { USD: '0.5' },
      currencyCodes: { USD: '840' },
    });
    expect(await processor.authorize(request('0.49'))).toMatchObject({
      state: 'rejected',
      fault: 'amount_below_minimum',
    });
    await processor.authorize(request('0.50'));
    await processor.authorize(request('0.01', { payType: 'giftCard' }));
    await processor.refund(request('0.02'));
    expect(requests.map(({ body }) => body.amount)).toEqual(['50', '1', '2']);
  });

  test.each([
    { usd: '1' },
    { ABC: '1' },
    { JPY: '0.5' },
    { USD: 1 },
    { USD: '-1' },
    { USD: '0,50' },
  ])('refuses the minimum %j', (minimumAmounts) => {
    const { error } = Settings.safeParse({ urlPrefix: 'https://bureau.example', minimumAmounts });
    expect(error.issues[0].path).toEqual(['minimumAmounts', Object.keys(minimumAmounts)[0]]);
  });

  test('asks for no list unless the setting says so', async () => {
    const { processor } = await connect(accept);
    expect([processor.traits.listsMovements, processor.listMovements, processor.inspect]).toEqual([
      false,
      undefined,
      undefined,
    ]);
  });

  test("reads a movement's currency backwards, and its amount in the service's digits", async () => {
    const { hear } = await connect(accept, { currencyCodes: { GBP: 'STG', EUR: 'X', CHF: 'X' } });
    const amountOf = async (changes) =>
      (await hear({ ...returned, ...changes }))[0].amount.describe();
    expect(await hear(returned)).toEqual([
      {
        type: 'refund',
        reference: 'r1',
        authorization: { reference: 'a1' },
        occurredAt: new Date('2030-01-01T10:00Z'),
        amount: usd('12.50'),
      },
    ]);
    expect(await amountOf({ currency: 'STG' })).toBe('12.50 GBP');
    expect(await amountOf({ currency: 'ISK', amount: '1200' })).toBe('12 ISK');
    await expect(amountOf({ currency: 'ISK' })).rejects.toThrow('ISK has 0');
    await expect(amountOf({ currency: 'X' })).rejects.toThrow('may be EUR or CHF');
    await expect(amountOf({ amount: '12.50' })).rejects.toThrow('movement.amount');
  });

  test("follows an authorization's pages to their end", async () => {
    const { processor, requests } = await connect(
      (asked, count) =>
        page(asked, [{ ...returned, transactionId: `r${count}` }], count < 3 ? `c${count}` : null),
      { listsMovements: true },
    );
    const { news } = await processor.inspect(request('1', { key: 'op_1', reference: 'a1' }));
    expect(news.map(({ reference }) => reference)).toEqual(['r1', 'r2', 'r3']);
    expect(requests.map(({ body }) => body.cursor)).toEqual([null, 'c1', 'c2']);
    expect(requests[2]).toMatchObject({
      path: '/movements',
      body: { authorizationRequestId: 'op_1', authorizationTransactionId: 'a1' },
    });
  });

  test.each([
    ['never ends', (asked, count) => page(asked, [], `c${count}`), /more than 20 pages/],
    ['stands still', (asked) => page(asked, [], 'c'), /the cursor that we sent/],
    ["is another request's", () => page({ body: { requestId: 'other' } }, []), /another request/],
    [
      'has an impossible amount',
      (asked) => page(asked, [{ ...returned, currency: 'JPY' }]),
      /JPY has 0/,
    ],
  ])('a list that %s is no answer', async (_, answer, cause) => {
    const { processor } = await connect(answer, { listsMovements: true });
    expect(await processor.inspect(request())).toEqual({
      state: 'unknown',
      cause: expect.stringMatching(cause),
    });
  });

  test('asks for a period as it is given', async () => {
    const { processor, requests } = await connect((asked) => page(asked, [], 'next'), {
      listsMovements: true,
    });
    expect(await processor.listMovements(period)).toEqual({ news: [], cursor: 'next' });
    expect(requests[0].body).toMatchObject({
      since: '1970-01-01T00:00:00.000Z',
      until: '1970-01-01T00:00:01.000Z',
    });
  });
});
