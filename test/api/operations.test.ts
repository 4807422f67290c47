import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { sql } from 'kysely';
import openapiTS, { astToString } from 'openapi-typescript';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createActivities } from '../../activities/index.ts';
import { RateLimit } from '../../api/http/rate-limit.ts';
import { DAY_MS } from '../../core/time.ts';
import { reencrypt } from '../../db/schema/reencrypt.ts';
import { Vault } from '../../db/secrets.ts';
import { client, succeeded } from '../support/client.ts';
import { finished } from '../support/command.ts';
import { gate } from '../support/server.ts';
import { card, from, unique } from '../support/shop.ts';
import { runSql } from '../support/sql.ts';
import { stackForTest, useStack } from '../support/stack.ts';

const stack = useStack();

describe('a workflow that is terminated', () => {
  async function terminate(shop, workflowId) {
    await stack.workflow(workflowId).terminate();
    await expect.poll(() => shop.attention()).toEqual(['workflowStopped']);
    const [{ id, orderId }] = (await shop.read('/v1/attention')).data;
    return {
      orderId,
      settle: (body) =>
        succeeded(shop.post(`/v1/attention/${id}/settle`, { reason: 'Checked', ...body })),
    };
  }

  test('while an authorization is unknown gets an attention item, and settling reverses that and releases the gift card', async () => {
    const [shop, reached] = [await stack.shop(), gate()];
    await shop.meddleWithProcessor(async ({ type }, forward) => {
      const reply = await forward();
      reached.open();
      return type === 'authorization' ? 'drop' : reply;
    });
    const gift = await shop.account('giftCard', '30');
    const payment = await (await shop.impatient()).pay(await shop.order(), [from(gift), card()]);
    await reached.opened;
    const { orderId, settle } = await terminate(shop, `payment:${payment.id}`);
    expect([orderId, (await shop.funds(gift)).held]).toEqual([payment.orderId, '30.00']);
    await settle();
    await expect.poll(() => shop.paymentState(payment)).toBe('canceled');
    expect([(await shop.funds(gift)).held, await shop.processorBooks(orderId)]).toEqual([
      '0.00',
      ['authorization 70.00', 'reversal 70.00'],
    ]);
  });

  test('while it waits for a capture would wait until the same deadline again', async () => {
    const shop = await stack.shop();
    const { id, expiresAt } = await shop.pay(await shop.order(), [card()], { capture: 'manual' });
    const { markAuthorized } = createActivities(() => stack.parts);
    const deadline = await markAuthorized(
      { merchantId: shop.merchantId, id },
      Date.now() + 30 * DAY_MS,
    );
    expect(new Date(deadline).toISOString()).toBe(expiresAt);
  });

  test('with the delivery that it depends on is still undone if that is never delivered', async () => {
    const shop = await stack.shop();
    const { requests } = await shop.endpoint('result', () => 500, {
      required: true,
      scheduleSeconds: [0, 4],
    });
    const payment = await (await shop.impatient()).pay(await shop.order());
    await expect.poll(() => requests).not.toEqual([]);
    const { settle } = await terminate(shop, `payment:${payment.id}`);
    await settle({ resume: true });
    await expect.poll(() => shop.paymentState(payment)).toBe('failed result_undelivered');
    expect(await shop.attention()).not.toContain('workflowStopped');
  });

  test('is not charged when the operator asks for a release', async () => {
    const shop = await stack.shop();
    const { id, orderId } = await shop.pay(await shop.order(), [card()], { capture: 'manual' });
    const { settle } = await terminate(shop, `payment:${id}`);
    await succeeded((await shop.impatient()).post(`/v1/payments/${id}/captures`, {}));
    await expect(settle()).rejects.toThrow('payment_not_cancelable');
    expect([await shop.attention(), await shop.processorBooks(orderId)]).toEqual([
      ['workflowStopped'],
      ['authorization 100.00'],
    ]);
  });

  test('loses its attention item once something else has started it again', async () => {
    const shop = await stack.shop();
    const { orderId } = await shop.paidOrder();
    const policies = [{ kind: 'approvalAbove', currency: 'USD', amount: 1 }];
    await succeeded((await shop.staff('admin')).put('appeasementPolicies', { policies }));
    const submitting = {
      orderId,
      appeasementRefunds: [{ refundType: 'externalRefund', amount: 5 }],
    };
    const { id } = await succeeded(
      (await shop.staff('supervisor')).post('appeasements/submit', submitting),
    );
    await terminate(shop, `appeasement:${id}`);
    await succeeded((await shop.login('admin', 'agent')).post(`appeasements/${id}/approve`, {}));
    // What is left is the order to pay, which this shop has no endpoint for.
    await expect.poll(() => shop.attention()).toEqual(['appeasementToPay']);
  });

  test('can carry on instead', async () => {
    const shop = await stack.shop();
    await shop.endpoint('validation', () => 202, { postponed: true });
    const payment = await shop.pay(await shop.order());
    await (await terminate(shop, `payment:${payment.id}`)).settle({ resume: true });
    await succeeded(shop.post(`/v1/validations/${payment.validationId}`, { approved: true }));
    await expect.poll(() => shop.paymentState(payment)).toBe('captured');
  });
});

test('Temporal finds a payment by merchant, order and state, and says what it waits for', async () => {
  const shop = await stack.shop();
  const { id, orderId } = await shop.pay(await shop.order(), [card()], { capture: 'manual' });
  const count = async (state) =>
    (
      await stack.temporal.workflow.count(
        `TenderflowMerchant="${shop.merchantId}" AND TenderflowOrder="${orderId}" AND TenderflowState="${state}"`,
      )
    ).count;
  await expect.poll(() => count('authorized')).toBe(1);
  const workflow = stack.workflow(`payment:${id}`);
  expect(await (await workflow.describe()).staticSummary()).toBe(
    `payment for order \`${orderId}\``,
  );
  await expect
    .poll(() => workflow.query('__temporal_workflow_metadata'))
    .toMatchObject({ currentDetails: 'Waiting for a capture' });
  const summaries = (await workflow.fetchHistory()).events.map(({ userMetadata }) =>
    String(Buffer.from(userMetadata?.summary?.data ?? [])),
  );
  expect(summaries).toEqual(
    expect.arrayContaining(['"authorize card"', '"hold own tenders"', '"a capture"']),
  );
  await succeeded(shop.post(`/v1/payments/${id}/captures`, {}));
  await expect.poll(() => count('captured')).toBe(1);
});

test('the only admin cannot be demoted or disabled until there is another', async () => {
  const admin = await (await stack.shop()).staff('admin');
  const { id } = (await admin.read('users')).items.find(({ role }) => role === 'admin');
  const refused = [
    await admin.put(`users/${id}`, { role: 'agent' }),
    await admin.delete(`users/${id}`),
  ];
  await succeeded(
    admin.post('users', {
      username: unique('second'),
      password: 'a long enough password',
      role: 'admin',
    }),
  );
  expect(
    [...refused, await admin.put(`users/${id}`, { role: 'agent' })].map(({ status }) => status),
  ).toEqual([409, 409, 200]);
});

test('verdicts and refunds are audited, and a token in an address is not', async () => {
  const shop = await stack.shop();
  const { orderId } = await shop.paidOrder();
  await succeeded(shop.refund(orderId, '1'));
  const { url } = await shop.endpoint('validation', () => 202);
  await succeeded(
    shop.put('/v1/endpoints/validation', { url: `${url}/?token=t0p`, postponed: true }),
  );
  const { validationId } = await shop.pay(await shop.order());
  await succeeded(shop.post(`/v1/validations/${validationId}`, { approved: false }));
  const { data } = await shop.read('/v1/audit');
  expect(data.map(({ action }) => action)).toEqual(
    expect.arrayContaining(['createRefund', 'decideValidation']),
  );
  expect(JSON.stringify(data).match(/\?[^"]*/g)).toEqual(['?(hidden)']);
});

test('a rotated key works for its grace, and no longer', async () => {
  onTestFinished(() => {
    stack.offsetMs = 0;
  });
  const shop = await stack.shop();
  const old = await succeeded(shop.post('/v1/keys', { name: 'Reports', scopes: ['read'] }));
  const fresh = await succeeded(shop.post(`/v1/keys/${old.id}/rotate`, {}));
  const statuses = () =>
    Promise.all(
      [old, fresh].map(
        async ({ key }) => (await client(stack.apiUrl, key).get('/v1/payments')).status,
      ),
    );
  const before = await statuses();
  await stack.skip(DAY_MS);
  expect([before, await statuses(), fresh.scopes]).toEqual([[200, 200], [401, 200], ['read']]);
});

test('a rotated key can still log in to the Admin API', async () => {
  const shop = await stack.shop();
  const { id, key } = await succeeded(shop.post('/v1/keys', { name: 'Import', scopes: ['admin'] }));
  await succeeded(shop.post(`/v1/keys/${id}/rotate`, {}));
  const form = new URLSearchParams({ grant_type: 'client_credentials' });
  const login = await succeeded(client(stack.apiUrl, key).post('/ccadmin/v1/login', form));
  expect(
    (await client(stack.apiUrl, login.access_token).get('/ccadmin/v1/appeasements')).status,
  ).toBe(200);
});

test('importing tenders and defining points are audited', async () => {
  const shop = await stack.shop();
  await shop.order('10', { tenders: [{ type: 'card', amount: '10' }] });
  await succeeded(shop.put('/v1/currencies/stars', { digits: 1 }));
  const rows = await runSql(
    stack.parts.database,
    sql`select action from audit where merchant_id = ${shop.merchantId}`,
  );
  expect(rows.map(({ action }) => action).sort()).toEqual(['importTenders', 'putPointsCurrency']);
});

test('the rate limit allows a burst, refills, and is for each credential alone', async () => {
  const limit = new RateLimit(10);
  const passes = (actor, nowMs) =>
    Array.from({ length: 30 }).filter(() => {
      try {
        return limit.take({ merchantId: 'm', actor }, nowMs) ?? true;
      } catch {
        return false;
      }
    }).length;
  expect([passes('a', 0), passes('a', 500), passes('b', 500)]).toEqual([20, 5, 20]);

  const shop = (await stack.shop()).via(
    await stack.startApi({ settings: { ...stack.wiring.settings, TENDERFLOW_RATE_LIMIT: 1 } }),
  );
  const answers = await Promise.all(Array.from({ length: 20 }, () => shop.get('/v1/payments')));
  expect(answers.find(({ status }) => status === 429).headers.get('retry-after')).toBe('1');
});

test('after re-encryption, only the new key is needed', async () => {
  const own = await stackForTest();
  const shop = await own.shop();
  const { secret } = await shop.endpoint('result');
  await shop.savedCard();
  const { database } = own.parts;
  const encryptionKey = randomBytes(32).toString('base64');
  expect(await reencrypt(database, new Vault(encryptionKey, [own.wiring.encryptionKey]))).toBe(3);
  expect(await reencrypt(database, new Vault(encryptionKey))).toBe(0);
  const after = shop.via(await own.startApi({ encryptionKey }));
  expect((await succeeded(after.put('/v1/endpoints/result', { url: own.sandboxUrl }))).secret).toBe(
    secret,
  );
});

test('the command line makes a first merchant, key and user, and checks their ledger', async () => {
  const { databaseUrl, encryptionKey, temporal } = stack.wiring;
  const env = {
    DATABASE_URL: databaseUrl,
    TENDERFLOW_ENCRYPTION_KEY: encryptionKey,
    TEMPORAL_ADDRESS: temporal.address,
  };
  const run = async (...args) => (await finished(args, env)).output.trim();
  const [merchant, username] = [
    await run('create-merchant', '--name', 'First shop'),
    unique('owner'),
  ];
  const [key, password, checked] = await Promise.all([
    run('create-key', '--merchant', merchant),
    run('create-user', '--merchant', merchant, '--username', username),
    run('check-ledger', '--merchant', merchant),
  ]);
  expect((await client(stack.apiUrl, key).read('/v1/processors')).data).toEqual([]);
  await succeeded(
    client(stack.apiUrl).post('/ccadmin/v1/login', { grant_type: 'password', username, password }),
  );
  expect(checked).toBe(`ok    ${merchant} First shop`);
});

test('a client that is generated from the OpenAPI file compiles, and makes a payment', async () => {
  const shop = await stack.shop();
  const document = await shop.read('/openapi.json');
  expect(Object.keys(document.webhooks)).toContain('paymentResult');
  // Where the program's own import resolves.
  const folder = mkdtempSync('node_modules/.client-');
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(
    join(folder, 'api.d.mts'),
    astToString(await openapiTS(document, { defaultNonNullable: false })),
  );
  writeFileSync(
    join(folder, 'pay.mts'),
    `import createClient from 'openapi-fetch';
    import type { paths } from './api.mjs';
    const api = createClient<paths>({ baseUrl: '${stack.apiUrl}', headers: { authorization: 'Bearer ${shop.apiKey}' } });
    const lines = [{ id: '1', name: 'Kettle', quantity: 1, unitPrice: '49.99' }];
    await api.PUT('/v1/orders/{id}', { params: { path: { id: 'typed' } }, body: { currency: 'USD', lines } });
    const { data } = await api.POST('/v1/payments', { body: { orderId: 'typed', tenders: [{ type: 'card', token: 'tok_ok' }] } });
    // @ts-expect-error: a payment has no such state
    data?.state === 'paid';
    console.log(data?.state, data?.captured);`,
  );
  const node = async (...args) =>
    (await promisify(execFile)(process.execPath, args).catch((error) => error)).stdout;
  const options = [
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    '--types',
    'node',
  ];
  expect(await node('node_modules/typescript/bin/tsc', ...options, join(folder, 'pay.mts'))).toBe(
    '',
  );
  expect(await node(join(folder, 'pay.mjs'))).toBe('captured 49.99\n');
});
