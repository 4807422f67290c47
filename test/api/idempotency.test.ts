import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { sql } from 'kysely';
import { describe, expect, test } from 'vitest';
import { keysOf } from '../../api/http/idempotency.ts';
import { parseJson } from '../../core/json.ts';
import { GUARDED, labelOf } from '../support/callers.ts';
import { ALL_ROUTES, client, refusal, succeeded } from '../support/client.ts';
import { ENGLISH, external, openDesk } from '../support/desk.ts';
import { attemptsOn, furnish } from '../support/furnished-shop.ts';
import { card, unique } from '../support/shop.ts';
import { runSql } from '../support/sql.ts';
import { useStack } from '../support/stack.ts';
import { visitor } from '../support/visitor.ts';

const stack = useStack();
const KEY = { 'idempotency-key': 'k' };
const routeNamed = (name) => ALL_ROUTES.find((route) => route.name === name);

/** The writes that ignore the key. Every other guarded one is tried below. */
const EXCUSED = [
  // A question, asked with a POST.
  /^(getGiftCardBalance|validateData|convertPrices|initiateAppeasement|previewAppeasement)$/,
  /(InitiateReturn|CalculateRefund|CalculateRemainingRefund|CalculateRemainingBalance|Verify)$/,
  // A token is kept only as a hash, so a repeat could not be given the first one.
  /^createShopperToken$|(Refresh|Logout)$/,
  // The same holds for recovery codes, and the first step stores nothing.
  /TotpEnrolment$/,
];

/** Where the furnished shop's request would be refused, or spoil another: a record of its own. */
function requestsFor(shop, ids, { supervisor, admin }) {
  const at = (...params) => ({ params });
  const paid = async (token) => (await shop.paidOrder('100', [card(token)])).orderId;
  const authorized = async () =>
    at((await shop.pay(await shop.order(), [card()], { capture: 'manual' })).id);
  const part = async (orderId) => {
    const { id, parts } = await succeeded(shop.refund(orderId, '5'));
    return at(id, parts[0].id);
  };
  const inCash = () => shop.order('100', { tenders: [{ type: 'cash', amount: '100' }] });
  const appeasing = async (amount = 1) => ({
    orderId: await paid(),
    appeasementRefunds: [external(amount)],
  });
  const draft = async () =>
    at((await succeeded(supervisor.post('appeasements', await appeasing()))).id);
  const awaitingApproval = async () => {
    const policies = [{ kind: 'approvalAbove', amount: 50, currency: 'USD' }];
    await succeeded(admin.put('appeasementPolicies', { policies }));
    const submitter = await shop.staff('admin', 'agent');
    return at((await succeeded(submitter.post('appeasements/submit', await appeasing(60)))).id);
  };
  const asAdmin = async (body) => ({ body, token: (await shop.staff('admin', 'agent')).token });
  const waitingCredit = async () => {
    const policies = [
      { kind: 'approvalAbove', amount: 0, currency: 'USD', covers: ['issuedValue'] },
    ];
    await succeeded(admin.put('appeasementPolicies', { policies }));
    const giver = await shop.staff('admin', 'agent');
    return at((await succeeded(giver.post('concessions/credits', ids.credit))).id);
  };
  const failedLine = async () => {
    const { orderId, tenderIds } = await shop.paidOrder('100', [card('tok_first_refund_fails')]);
    const line = { id: 'l', refundType: 'creditCard', paymentGroupId: tenderIds[0], amount: 1 };
    const request = { orderId, appeasementRefunds: [line] };
    return at((await succeeded(supervisor.post('appeasements/submit', request))).id, 'l');
  };
  const returning = async (details) => ({
    ...ids.returning,
    orderId: (await shop.paidOrder('100', [card()], details)).orderId,
  });
  const aReturn = async () => (await succeeded(admin.post('returnRequests', await returning()))).id;
  const source = async () =>
    (
      await succeeded(
        shop.post('/v1/sources', { type: 'creditCard', currency: 'USD', token: 'tok_ok' }),
      )
    ).id;
  const key = async () =>
    at((await succeeded(shop.post('/v1/keys', { name: 'Old', scopes: ['read'] }))).id);
  const processor = async () => {
    const body = { ...attemptsOn(ids, stack).createProcessor.body, name: unique('p') };
    return (await succeeded(shop.post('/v1/processors', body))).id;
  };
  const user = async () => {
    const body = { username: unique('u'), password: 'a long enough password', role: 'agent' };
    return (await succeeded(admin.post('users', body))).id;
  };
  const onBoth = (api) => ({
    [`${api}UpdateAppeasement`]: async () => ({
      ...(await draft()),
      body: { comments: [{ comment: 'Added' }] },
    }),
    [`${api}DeleteAppeasement`]: draft,
    [`${api}CreateReturn`]: async () => ({ body: await returning() }),
    [`${api}UpdateReturn`]: async () => ({ ...at(await aReturn()), body: { op: 'cancel' } }),
    [`${api}ReceiveReturn`]: async () => at(await aReturn()),
  });
  return {
    ...onBoth('agent'),
    ...onBoth('admin'),
    storeCreateReturn: async () => ({ body: await returning({ customerId: ids.customer }) }),
    createPayment: async () => ({ body: { orderId: await shop.order(), tenders: [card()] } }),
    capturePayment: authorized,
    cancelPayment: authorized,
    completeRefundPart: async () => part(await inCash()),
    cancelRefundPart: async () => part(await inCash()),
    retryRefundPart: async () => part(await paid('tok_first_refund_fails')),
    approveAppeasement: awaitingApproval,
    rejectAppeasement: awaitingApproval,
    giveRefund: async () => asAdmin({ orderId: await paid(), amount: 1 }),
    giveValue: () => asAdmin(ids.credit),
    approveConcession: waitingCredit,
    rejectConcession: waitingCredit,
    eraseCustomer: async () => at(await shop.customer()),
    eraseGuest: async () => at(await shop.order()),
    adminResetTotp: async () => at(await user()),
    changeOwnPassword: async () => ({
      body: { currentPassword: shop.users[0].password, newPassword: 'another long password' },
      token: (await shop.staff('agent')).token,
    }),
    retryAppeasementRefund: failedLine,
    cancelAppeasementRefund: failedLine,
    changeAccount: async () => ({
      ...at((await shop.account('giftCard', '1')).id),
      body: { active: false },
    }),
    activateGiftCard: async () => {
      const { code } = await succeeded(shop.post('/v1/gift-cards/generate', { currency: 'USD' }));
      return { body: { code, amount: 5 } };
    },
    cancelSource: async () => at(await source()),
    attachSource: async () => at(ids.customer, await source()),
    async detachSource() {
      const { customerId, sourceId } = await shop.savedCard();
      return at(customerId, sourceId);
    },
    createPlan: async () => ({ body: { ...ids.monthly, orderId: await shop.order('5') } }),
    changeProcessor: async () => ({ ...at(await processor()), body: { active: false } }),
    retireProcessor: async () => at(await processor()),
    createCheckoutSession: async () => ({ body: { orderId: await shop.order() } }),
    reconcile: () => ({ ...at(ids.processor), query: '?from=2020-01-01', body: 'id,amount' }),
    rotateKey: key,
    revokeKey: key,
    adminUpdateUser: async () => ({ ...at(await user()), body: { password: 'another long one' } }),
    adminDeleteUser: async () => at(await user()),
    adminCreateCurrency: () => ({ body: { currencyCode: 'moons' } }),
    putPointsCurrency: () => ({ ...at('suns'), body: { digits: 2 } }),
    adminCreateSite: () => ({ body: { id: 'second', name: 'Second' } }),
    adminCreateOrganization: () => ({ body: { id: 'second', name: 'Second' } }),
    createAppeasementType: () => ({ body: { id: 'second', displayName: 'Second' } }),
    createReason: () => ({
      query: '?type=appeasementReason',
      body: { active: true, description: 'No id', readableDescription: 'No id' },
    }),
    deleteReason: () => ({ query: '?type=appeasementReason&id=goodwillGesture' }),
    deleteEndpoint: () => at('result'),
    putOrder: () => ({ ...attemptsOn(ids, stack).putOrder, ...at('new') }),
  };
}

/** All that is stored for the merchant, once its workflows have come to rest. */
async function atRest({ merchantId }) {
  const query = (statement) => runSql(stack.parts.database, statement);
  const tables = await query(sql`
    select table_name from information_schema.columns
    where column_name = 'merchant_id' and table_schema = 'public' order by 1`);
  for (let last = ''; ; await setTimeout(1000)) {
    const rows = { merchants: await query(sql`select * from merchants where id = ${merchantId}`) };
    for (const { tableName } of tables) {
      rows[tableName] = await query(
        // The sweep clears `releasing` whenever it comes by, whatever is requested.
        sql`select (to_jsonb(t) - 'releasing')::text from ${sql.raw(tableName)} t where merchant_id = ${merchantId} order by 1`,
      );
    }
    if (JSON.stringify(rows) === last) return rows;
    last = JSON.stringify(rows);
  }
}

test('every write answers a repeat as it did at first, and a late one changes nothing', async () => {
  const shop = await stack.shop();
  const ids = await furnish(shop);
  await succeeded(shop.delete('/v1/endpoints/validation'));
  const staff = { supervisor: await shop.staff('supervisor'), admin: await shop.staff('admin') };
  const credentials = {
    ...(await shop.credentials()),
    storeToken: (await shop.shopper(ids.customer)).token,
  };
  const [attempts, own] = [attemptsOn(ids, stack), requestsFor(shop, ids, staff)];
  const writes = Object.keys(attempts).filter(
    (name) => routeNamed(name).method !== 'GET' && !EXCUSED.some((names) => names.test(name)),
  );
  const repeats = {};
  for (const name of writes) {
    const route = routeNamed(name);
    const { params = [], query = '', body, token } = (await own[name]?.()) ?? attempts[name];
    const values = [...params];
    const url = route.path.replace(/\{\w+\}/g, () => values.shift()) + query;
    const { scheme } = GUARDED.find((it) => labelOf(it) === labelOf(route));
    const caller = client(stack.apiUrl, token ?? credentials[scheme], ENGLISH);
    const send = () => caller.send(route.method, url, body, { 'idempotency-key': name });
    const [first, second] = [await send(), await send()];
    expect.soft(first.status, `${name}: ${first.text}`).toBeLessThan(300);
    expect.soft([second.status, second.body?.id], name).toEqual([first.status, first.body?.id]);
    repeats[name] = send;
  }
  const before = await atRest(shop);
  const stored = await runSql(
    stack.parts.database,
    sql`select key from idempotency_keys where merchant_id = ${shop.merchantId}`,
  );
  expect(stored.map(({ key }) => key).sort()).toEqual(writes.toSorted());
  for (const send of Object.values(repeats)) await send();
  expect(await atRest(shop)).toEqual(before);
}, 240_000);

describe('the receipt of a return', () => {
  async function scene() {
    const lines = ['cup', 'pot'].map((id) => ({ id, name: id, quantity: 2, unitPrice: '25' }));
    const desk = await openDesk(stack, { order: { lines } });
    const returnItems = lines.map(({ id }) => ({ commerceItemId: id, quantityToReturn: 2 }));
    const { id } = await succeeded(
      desk.agent.post('returnRequests', { orderId: desk.orderId, returnItems }),
    );
    return async (commerceItemId, headers = KEY) => {
      const receipt = { returnItems: [{ commerceItemId, quantityToReceive: 1 }] };
      const view = await succeeded(
        desk.agent.put(`returnRequests/${id}/receive`, receipt, headers),
      );
      return (view.returnItems ?? view.returnItemList).map((item) => item.quantityReceived);
    };
  }

  test('scenario 36: one of two units, sent twice under one key, is one received', async () => {
    const receive = await scene();
    expect(await Promise.all([receive('cup'), receive('cup'), receive('cup')])).toEqual(
      Array(3).fill([1, 0]),
    );
    expect(await receive('cup', { 'idempotency-key': 'second parcel' })).toEqual([2, 0]);
  });

  test('is a repeat even after another under the same key', async () => {
    const receive = await scene();
    for (const item of ['cup', 'pot', 'cup']) await receive(item);
    expect(await receive('pot')).toEqual([1, 1]);
  });
});

describe('on PUT', () => {
  test('an edit with refundExcess refunds once, even if the order has been paid up again since', async () => {
    const shop = await stack.shop();
    const { orderId } = await shop.paidOrder('100');
    const put = (unitPrice, details, headers) => {
      const lines = [{ id: 'l1', name: 'Lamp', quantity: 1, unitPrice }];
      return succeeded(
        shop.put(`/v1/orders/${orderId}`, { currency: 'USD', lines, ...details }, headers),
      );
    };
    const lower = () => put('70', { refundExcess: true }, KEY);
    await Promise.all([lower(), lower()]);
    await put('150');
    await shop.pay(orderId);
    expect((await lower()).total).toBe('150.00');
    expect((await shop.read(`/v1/refunds?orderId=${orderId}`)).data).toMatchObject([
      { amount: '30.00' },
    ]);
  });

  test('A, B, A under one key ends in A, and a late repeat undoes nothing', async () => {
    const shop = await stack.shop();
    const put = async (firstName, headers) =>
      (await succeeded(shop.put('/v1/customers/c', { firstName }, headers))).firstName;
    expect([await put('A', KEY), await put('B', KEY), await put('A', KEY)]).toEqual([
      'A',
      'B',
      'A',
    ]);
    expect([await put('C'), await put('A', KEY)]).toEqual(['C', 'C']);
  });

  test('a refused body leaves the key with the last one that was carried out', async () => {
    const desk = await openDesk(stack);
    const { id } = await desk.draft([external(1)]);
    const put = (body) => desk.admin.put(`appeasements/${id}`, body, KEY);
    const comment = { comments: [{ comment: 'Called' }] };
    await succeeded(put(comment));
    expect(await refusal(put({ appeasementRefunds: [external(500)] }))).toMatch('409');
    expect((await succeeded(put(comment))).comments).toHaveLength(1);
  });

  test('a secret is rotated once, and shown again; one key can put, delete and put back', async () => {
    const shop = await stack.shop();
    const path = '/v1/endpoints/result';
    const rotate = async () =>
      (await succeeded(shop.put(path, { url: stack.sandboxUrl, rotateSecret: true }, KEY))).secret;
    const first = await rotate();
    expect(await rotate()).toBe(first);
    await succeeded(shop.delete(path, KEY));
    expect(await rotate()).not.toBe(first);
  });

  test('another password is another request, and no plain hash of it is kept', async () => {
    const desk = await openDesk(stack);
    const { id, username } = await desk.colleague('agent');
    const body = { password: 'the third long password' };
    for (const it of [{ password: 'the second long password' }, body])
      await succeeded(desk.admin.put(`users/${id}`, it, KEY));
    await desk.shop.loginAs({ username, ...body });
    const [{ fingerprint }] = await runSql(
      stack.parts.database,
      sql`select fingerprint from idempotency_keys where merchant_id = ${desk.shop.merchantId}`,
    );
    const plain = createHash('sha256').update(JSON.stringify(['PUT', body, null]));
    expect(fingerprint.toString('hex')).not.toBe(plain.digest('hex'));
  });

  test('the same text in another language is another request', async () => {
    const admin = await (await stack.shop()).staff('admin');
    const inLanguage = (language) => ({ ...KEY, 'x-ccasset-language': language });
    for (const language of ['de', 'fr'])
      await succeeded(
        admin.put('appeasementTypes/order', { displayName: 'Bon' }, inLanguage(language)),
      );
    expect((await admin.read('appeasementTypes/order', inLanguage('fr'))).displayName).toBe('Bon');
  });
});

test('a DELETE that is repeated spares what was put there since', async () => {
  const shop = await stack.shop();
  for (const _ of [1, 2]) {
    await shop.endpoint('result');
    await succeeded(shop.delete('/v1/endpoints/result', KEY));
  }
  expect((await shop.get('/v1/endpoints/result')).status).toBe(200);
});

test('a source that was saved and removed is shown as it is to a repeat', async () => {
  const shop = await stack.shop();
  const { id } = await succeeded(
    shop.post('/v1/sources', { type: 'creditCard', currency: 'USD', token: 'tok_ok' }),
  );
  const path = `/v1/customers/${await shop.customer()}/sources/${id}`;
  await succeeded(shop.post(path, {}, KEY));
  await succeeded(shop.delete(path));
  expect((await succeeded(shop.post(path, {}, KEY))).state).toBe('cancelled');
});

test("a console's form that is sent twice acts once", async () => {
  const [shop, staff] = [await stack.shop(), visitor()];
  const admin = shop.users.find(({ role }) => role === 'admin');
  await staff.post(`${stack.apiUrl}/console/sign-in`, admin);
  const url = `${stack.apiUrl}/console/policies`;
  const { field } = await staff.get(url);
  const form = {
    csrf: field('csrf'),
    once: field('once'),
    do: 'add',
    kind: 'percentOfOrder',
    'covers.refund': 'on',
  };
  for (const limit of ['10', '10']) await staff.post(url, { ...form, limit });
  await staff.post(url, { ...form, limit: '20', once: (await staff.get(url)).field('once') });
  const { policies } = await (await shop.staff('admin')).read('appeasementPolicies');
  expect(policies.map(({ percent }) => Number(percent))).toEqual([10, 20]);
});

// Made by 0.1.0's own code. If one fails, a field has gained a default: see docs/releases.md.
test.for(JSON.parse(readFileSync('test/api/keys-of-0.1.0.json', 'utf8')))(
  'a key that 0.1.0 stored for $name still matches',
  ({ name, params, query, body, stored }) => {
    const route = routeNamed(name);
    const request = {
      params,
      query: route.query?.parse(query),
      body: route.body?.parse(route.bodyFormat === 'file' ? Buffer.from(body) : parseJson(body)),
      headers: KEY,
    };
    const [key] = keysOf({ merchantId: 'm' }, route, request, stack.parts.vault);
    expect(`${key.route} ${key.fingerprint.toString('hex')}`).toBe(stored);
  },
);
