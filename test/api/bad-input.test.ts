import { sql } from 'kysely';
import { describe, expect, test } from 'vitest';
import { client, refusal, succeeded } from '../support/client.ts';
import { card } from '../support/shop.ts';
import { runSql } from '../support/sql.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();
const account = (amount, currency = '"USD"') =>
  `{"type":"storeCredit","currency":${currency},"amount":${amount}}`;

describe('ordinary input', () => {
  test.each([
    ['a byte-order mark', `\uFEFF${account('"1.10"')}`, '1.10'],
    ['UTF-16', Buffer.from(`\uFEFF${account('"1.10"')}`, 'utf16le'), '1.10'],
    ['a lower-case currency', account('"1.1"', '"usd"'), '1.10'],
    ['a number that no float can hold', account('90071992547409.93'), '90071992547409.93'],
    ['an exponent', account('1.5E2'), '150.00'],
  ])('%s', async (_, body, balance) => {
    expect((await succeeded((await stack.shop()).post('/v1/accounts', body))).balance).toBe(
      balance,
    );
  });
});

describe('bad input names its cause and writes nothing', () => {
  test.each([
    ['broken JSON', '{"type":', '400 invalid_json'],
    ['a repeated member', '{"amount":1,"amount":2}', '400 invalid_json'],
    ['a list', '[]', '400 invalid_request'],
    ['no body', '', '400 invalid_request type'],
    ['Latin-1', Buffer.from(account('"é"'), 'latin1'), '400 invalid_encoding'],
    ['a misspelt field', account('1,"custmerId":"c"'), '400 invalid_request custmerId'],
    ['__proto__', account('1,"__proto__":{"x":1}'), '400 invalid_request __proto__'],
    ['a NUL character', account('1,"customerId":"a\\u0000"'), '400 invalid_text customerId'],
    ['half a surrogate pair', account('1,"customerId":"\\ud800"'), '400 invalid_text customerId'],
    ['a float that a sum left behind', account('0.30000000000000004'), '400 invalid_amount amount'],
    ['a huge exponent', account('1e999999999'), '400 invalid_amount amount'],
    ['a huge number', account('9'.repeat(100_000)), '400 invalid_request amount'],
    ['a negative amount', account('-5'), '400 invalid_amount amount'],
    ['true as an amount', account('true'), '400 invalid_request amount'],
    ['deep nesting', '['.repeat(100_000), '400 body_too_deep'],
    ['a body over 1 MiB', account(`1${' '.repeat(1024 * 1024)}`), '413 body_too_large'],
  ])('%s', async (_, body, expected) => {
    const shop = await stack.shop();
    expect(await refusal(shop.post('/v1/accounts', body, { 'idempotency-key': 'k' }))).toBe(
      expected,
    );
    const written = await runSql(
      stack.parts.database,
      sql`
      select from accounts where merchant_id = ${shop.merchantId}
      union all select from idempotency_keys where merchant_id = ${shop.merchantId}`,
    );
    expect(written).toEqual([]);
  });

  test('a body of no stated length is refused once it passes 1 MiB', async () => {
    const { apiKey } = await stack.shop();
    const body = ReadableStream.from(Array(40).fill(Buffer.alloc(64 * 1024, ' ')));
    const headers = { authorization: `Bearer ${apiKey}` };
    expect(
      (
        await fetch(`${stack.apiUrl}/v1/accounts`, {
          method: 'POST',
          headers,
          body,
          duplex: 'half',
        })
      ).status,
    ).toBe(413);
  });

  test.each([
    ['/v1/orders/a%00b', '400 invalid_text id'],
    ['/v1/orders/%ff', '404 order_not_found'],
    [`/v1/orders/${'x'.repeat(5000)}`, '400 invalid_request id'],
    ['/v1/payments?orderId=%00', '400 invalid_text orderId'],
    ['/v1/payments?limit=1e99', '400 invalid_request limit'],
    ['/v1/payments?state=a&state=b', '400 invalid_request state'],
    ['/v1/payments?order=o', '400 invalid_request order'],
    ['/v1/nothing', '404 route_not_found'],
    ['/v1/payments/p/cancel', '405 method_not_allowed'],
  ])('a GET gives $1', async (path, expected) => {
    expect(await refusal((await stack.shop()).get(path))).toBe(expected);
  });

  test("an error is problem details, or the vendor's body on the vendor's routes", async () => {
    const anonymous = client(stack.apiUrl);
    const native = await anonymous.get('/v1/payments');
    expect([native.headers.get('content-type'), native.body]).toMatchObject([
      'application/problem+json',
      { status: 401, title: 'Unauthorized' },
    ]);
    expect((await anonymous.post('/ccagent/v1/login', '')).body).toMatchObject({
      status: '400',
      errorCode: '13001',
      'o:errorPath': 'grant_type',
    });
  });
});

describe('an idempotency key', () => {
  const headers = { 'idempotency-key': 'shared' };

  test('gives parallel repeats one resource, in whatever order their members come', async () => {
    const shop = await stack.shop();
    const bodies = [
      account('5'),
      account('"5"'),
      '{"amount":5,"currency":"USD","type":"storeCredit"}',
    ];
    const made = await Promise.all(
      [...bodies, ...bodies].map((body) => succeeded(shop.post('/v1/accounts', body, headers))),
    );
    expect(new Set(made.map(({ id, balance }) => `${id} ${balance}`))).toEqual(
      new Set([`${made[0].id} 5.00`]),
    );
  });

  test('is scoped to the merchant and the route, and not used up by a refusal', async () => {
    const [one, other] = [await stack.shop(), await stack.shop()];
    const [first, second] = await Promise.all(
      [one, other].map((shop) => succeeded(shop.post('/v1/accounts', account('5'), headers))),
    );
    expect(first.id).not.toBe(second.id);
    const { orderId } = await one.paidOrder('10');
    const refund = async (amount) =>
      (await one.post('/v1/refunds', { orderId, amount }, headers)).status;
    expect([await refund('11'), await refund('10'), await refund('10')]).toEqual([409, 201, 201]);
  });
});

test('the health checks, metrics and reference need no credential', async () => {
  const anonymous = client(stack.apiUrl);
  expect([await anonymous.read('/healthz'), await anonymous.read('/readyz')]).toEqual([
    { ok: true },
    { ok: true },
  ]);
  expect((await anonymous.get('/metrics')).text).toContain(
    '_count{route="checkHealth",status="200"} 1',
  );
  const { paths } = await anonymous.read('/openapi.json');
  expect(paths['/v1/refunds'].post.requestBody.content['application/json'].schema).toMatchObject({
    required: ['orderId', 'amount'],
    properties: { amount: { type: ['string', 'number'] } },
  });
  expect((await anonymous.get('/docs')).text).toContain('/v1/payments/{id}/captures');
});

test("a merchant's own fields may have the names that we store amounts under", async () => {
  const shop = await stack.shop();
  const providerData = { minorUnits: 'yes', digits: '2', currency: 'USD' };
  const payment = await shop.pay(await shop.order(), [card()], { providerData });
  expect(await shop.paymentState(payment)).toBe('captured');
});
