import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { DAY_MS } from '../../core/time.ts';
import { applyRetention } from '../../services/privacy/apply-retention.ts';
import { freedomPayShop, pgSig, praxisShop, yooMoneyShop } from '../dialects/merchants.ts';
import { client, refusal, succeeded } from '../support/client.ts';
import { dashboardOf } from '../support/dashboard.ts';
import { ENGLISH, external } from '../support/desk.ts';
import { line } from '../support/order-life.ts';
import { testServer } from '../support/server.ts';
import { card, from, unique } from '../support/shop.ts';
import { runSql } from '../support/sql.ts';
import { stackForTest, useStack } from '../support/stack.ts';
import { visitor } from '../support/visitor.ts';

const stack = useStack({ mail: true });

/** Every row of every table of ours. The sandbox's are a processor's. */
async function dump() {
  const { database } = stack.parts;
  const tables = await runSql(
    database,
    sql`select tablename from pg_tables where schemaname = 'public'`,
  );
  const rows = [];
  for (const { tablename } of tables)
    for (const { text } of await runSql(
      database,
      sql`select t::text as text from ${sql.id(tablename)} t`,
    ))
      rows.push(`${tablename} ${text}`);
  return rows;
}

const bytesAsText = (value) =>
  value instanceof Uint8Array
    ? Buffer.from(value).toString()
    : typeof value === 'object' && value !== null
      ? Object.values(value).map(bytesAsText).join(' ')
      : String(value);

async function histories() {
  const found = [];
  for await (const { workflowId, runId } of stack.temporal.workflow.list({
    query: `TaskQueue = '${stack.wiring.temporal.taskQueue}'`,
  }))
    found.push(
      `${workflowId} ${bytesAsText((await stack.temporal.workflow.getHandle(workflowId, runId).fetchHistory()).events)}`,
    );
  return found;
}

/** Gives out marker strings, and tells which of them are in some texts. */
function markers() {
  const [prefix, made] = [unique('zq').replace('-', ''), new Set()];
  const mark = (name) => made.add(name) && `${prefix}${name}`;
  const foundIn = (texts) =>
    texts.flatMap((text) =>
      [...text.matchAll(new RegExp(`${prefix}([a-z]+)`, 'gi'))].map(
        ([, name]) => `${text.split(' ')[0]}: ${name}`,
      ),
    );
  return {
    mark,
    foundIn,
    missingIn: (text) => [...made].filter((name) => !text.includes(prefix + name)),
  };
}

async function shopWithEverything() {
  const shop = await stack.shop();
  // A merchant's replies and reasons may quote whatever it was sent.
  const echo =
    (more) =>
    ({ text }) => ({ body: { ...more(text), echo: text.slice(0, 3000) } });
  await shop.endpoint(
    'result',
    echo(() => ({})),
  );
  await shop.endpoint('appeasementSubmit');
  await shop.endpoint(
    'validation',
    echo((text) => ({
      approved: !text.includes('refuse'),
      reason: text.match(/zq\w+refuse/)?.[0],
    })),
  );
  await shop.endpoint(
    'appeasementValidation',
    echo((text) => ({ responseCode: text.includes('unstored') ? '8002' : '8001' })),
  );
  await shop.endpoint('dataValidation', () => ({
    body: { DataValidationResponse: { valid: true } },
  }));
  const admin = await shop.staff('admin');
  await succeeded(
    admin.put(
      'itemTypes/appeasement',
      { specifications: [{ id: 'x_who', type: 'shortText' }] },
      ENGLISH,
    ),
  );
  return Object.assign(shop, {
    admin,
    boss: await shop.staff('admin', 'agent'),
    supervisor: await shop.staff('supervisor'),
  });
}

/** All that can happen to an order, whoever's it is. */
async function liveAnOrder(shop, mark, customerId, tenders) {
  const { supervisor, admin, boss } = shop;
  const shippingAddress = {
    firstName: mark('addressee'),
    line1: mark('street'),
    email: `${mark('delivery')}@example.com`,
    country: 'US',
  };
  const orderId = await shop.order('', {
    customerId,
    shippingAddress,
    lines: [line('cup', '50', { quantity: 2 })],
  });
  const checkout = await succeeded(
    shop.post('/v1/checkout-sessions', {
      orderId,
      email: `${mark('checkout')}@example.com`,
      successUrl: `https://shop.example/?who=${mark('success')}`,
      description: mark('basket'),
      metadata: { who: mark('refuse') },
      options: { storeCredits: [{ upstreamId: mark('line'), name: mark('credit'), amount: 1 }] },
    }),
  );
  await visitor().pay(checkout.link);
  await succeeded(shop.post(`/v1/checkout-sessions/${checkout.id}/expire`));
  const terms = {
    description: mark('description'),
    metadata: { who: mark('metadata') },
    providerData: { who: mark('provider') },
  };
  await shop.pay(orderId, tenders, terms);
  await succeeded(shop.refund(orderId, '1', { reason: mark('reason') }));
  await succeeded(
    boss.post('concessions/refunds', { orderId, amount: 1, reason: mark('concession') }),
  );
  const appease = (notes) =>
    supervisor.post('appeasements/submit', {
      orderId,
      notes,
      x_who: mark('property'),
      comments: [{ comment: mark('comment') }],
      appeasementRefunds: [external(2, { description: mark('iban') })],
    });
  const { id } = await succeeded(appease(mark('notes')));
  await succeeded(admin.put(`appeasements/${id}`, { state: 'COMPLETE' }));
  expect((await appease(mark('unstored'))).status).toBe(400);
  const draft = await succeeded(
    supervisor.post('appeasements', {
      orderId,
      notes: mark('deleted'),
      appeasementRefunds: [external(1)],
    }),
  );
  await succeeded(supervisor.delete(`appeasements/${draft.id}`));
  const returned = await succeeded(
    supervisor.post('returnRequests', {
      orderId,
      comments: mark('remark'),
      trackingNumber: mark('tracking'),
      returnItems: [{ commerceItemId: 'cup', quantityToReturn: 1, returnReason: mark('why') }],
    }),
  );
  await succeeded(supervisor.put(`returnRequests/${returned.id}`, { op: 'initiateRefund' }));
  await shop.post('/v1/data-validations', {
    orderId,
    dataPoints: [{ name: 'member', value: mark('member') }],
  });
  return orderId;
}

/** Deliveries and bookings end a moment after their requests. */
async function erase(shop, path) {
  await expect.poll(async () => (await shop.delete(path)).text).toBe('');
}

test('a customer who has used everything is exported whole, and then is nowhere', async () => {
  const [shop, { mark, foundIn, missingIn }, neighbour] = [
    await shopWithEverything(),
    markers(),
    markers(),
  ];
  const processor = await shop.meddleWithProcessor((_, forward) => forward());
  const customerId = await shop.customer({
    firstName: mark('first'),
    lastName: mark('last'),
    email: `${mark('email')}@example.com`,
  });
  async function saveCard(name) {
    const { id } = await succeeded(
      shop.post('/v1/sources', {
        type: 'creditCard',
        currency: 'USD',
        token: 'tok_ok',
        creditCard: { brand: mark(name) },
        returnUrl: `https://shop.example/${mark('back')}`,
      }),
    );
    await succeeded(shop.post(`/v1/customers/${customerId}/sources/${id}`));
    return id;
  }
  const [sourceId, removed] = [await saveCard('card'), await saveCard('removed')];
  await succeeded(shop.delete(`/v1/customers/${customerId}/sources/${removed}`));
  const wallet = await shop.account('storeCredit', '30', { customerId, cashOut: true });
  await succeeded(
    shop.post('/v1/payouts', {
      accountId: wallet.id,
      amount: 4,
      token: 'tok_ok',
      metadata: { who: mark('payout') },
    }),
  );
  await succeeded(
    shop.boss.post('concessions/credits', {
      customerId,
      amount: 1,
      currency: 'USD',
      reason: mark('apology'),
    }),
  );
  const orderId = await liveAnOrder(shop, mark, customerId, [
    from(wallet, '10'),
    { type: 'source', sourceId },
  ]);
  const plan = await succeeded(
    shop.post('/v1/plans', {
      kind: 'membership',
      orderId: await shop.order('5', { customerId }),
      sourceId,
      interval: 'month',
    }),
  );
  await liveAnOrder(
    shop,
    neighbour.mark,
    await shop.customer({ firstName: neighbour.mark('first') }),
    [card()],
  );
  const shopper = await shop.shopper(customerId);

  const path = `/v1/customers/${customerId}`;
  await expect
    .poll(async () => (await shop.delete(path)).body.reasons)
    .toEqual([`The plan ${plan.id} runs. Cancel it.`]);
  const exported = await shop.get(`${path}/export`);
  expect([
    missingIn(exported.text),
    neighbour.foundIn([exported.text]),
    exported.text.match(/sealed|cs_\w{48}/),
  ]).toEqual([[], [], null]);
  expect(exported.body.payouts).toMatchObject([{ amount: '4.00', currency: 'USD' }]);

  await succeeded(shop.post(`/v1/plans/${plan.id}/cancel`));
  const figures = async () => ({
    ...(await shop.read(`/v1/orders/${orderId}`)),
    shippingAddress: null,
    wallet: await shop.funds(wallet),
  });
  await expect.poll(() => shop.read('/v1/events?state=pending')).toMatchObject({ data: [] });
  const [before, ofNeighbour] = [await figures(), neighbour.foundIn(await dump()).sort()];
  await erase(shop, path);

  const [rows, runs] = [await dump(), await histories()];
  expect([foundIn(rows), foundIn(runs), runs.length > 20]).toEqual([[], [], true]);
  expect([await figures(), neighbour.foundIn(rows).sort()]).toEqual([before, ofNeighbour]);
  expect(processor.keysOf('deleteToken').sort()).toEqual([
    `${sourceId}-deleted`,
    `${removed}-deleted`,
  ]);
  expect((await shopper.get('returnRequests')).status).toBe(401);
  expect(await shop.read(path)).toMatchObject({ email: null, erasedAt: expect.any(String) });
  const [returned] = (await shop.supervisor.read(`returnRequests?orderId=${orderId}`)).items;
  expect((await shop.read(`/v1/audit?subjectId=${returned.id}`)).data.at(-1).details).toEqual({
    op: 'createReturnRequest',
    orderId,
    returnItems: [{ commerceItemId: 'cup', quantityToReturn: 1 }],
  });

  // What is left still works.
  const [event] = (await shop.read(`/v1/events?orderId=${orderId}`)).data;
  expect(await refusal(shop.post(`/v1/events/${event.id}/resend`))).toBe('409 event_erased');
  expect((await succeeded(shop.refund(orderId, '3'))).state).toBe('succeeded');
  await erase(shop, path);
}, 120_000);

test("a guest is erased by order, and a customer's order is not", async () => {
  const [shop, { mark, foundIn, missingIn }] = [await shopWithEverything(), markers()];
  const orderId = await liveAnOrder(shop, mark, undefined, [card()]);
  expect(missingIn((await shop.get(`/v1/orders/${orderId}/export`)).text)).toEqual([]);
  await erase(shop, `/v1/orders/${orderId}/personal-data`);
  expect(foundIn(await dump())).toEqual([]);
  const own = await shop.order('1', { customerId: await shop.customer() });
  expect(await refusal(shop.delete(`/v1/orders/${own}/personal-data`))).toBe(
    '409 order_has_customer',
  );
});

/** Settles all that waits for an operator, with words of their own. */
async function settleAll(shop, reason) {
  for (const { id, kind } of (await shop.read('/v1/attention')).data)
    await succeeded(
      shop.post(`/v1/attention/${id}/settle`, {
        reason,
        resolution: kind === 'moneyOwed' ? 'paidElsewhere' : undefined,
      }),
    );
}

test('nothing stays of sign-on, a cart, imports, or what went wrong, and the pages still open', async () => {
  const [shop, { mark, foundIn, missingIn }, customerId] = [
    await stack.shop(),
    markers(),
    unique('c'),
  ];
  const [admin, dashboard, shopper] = [await shop.staff('admin'), dashboardOf(shop), visitor()];
  const userSystem = await testServer(({ text }) => {
    const [, call] = text.match(/<ns1:(\w+)Request/);
    return {
      body: `<${call}Response><successful>true</successful><userKey><externalReferenceID>${customerId}</externalReferenceID></userKey>
      <userInfo><firstName>${mark('first')}</firstName><homePhone>${mark('phone')}</homePhone><billingAddress><line1>${mark('billing')}</line1></billingAddress></userInfo>
      <extendedAttributes><item><name>tier</name><value>${mark('tier')}</value></item></extendedAttributes></${call}Response>`,
    };
  });
  const { accountUrl } = await succeeded(
    shop.put('/v1/sites/default/sign-on', { url: userSystem.url }),
  );
  await shopper.post(accountUrl, { login: 'someone', password: 'secret' });
  await shop.endpoint(
    'result',
    ({ body }) => (body.type === 'dispute.open' ? { status: 500, body: mark('outage') } : 200),
    { scheduleSeconds: [0] },
  );
  await shop.endpoint('dataValidation', () => ({
    body: { DataValidationResponse: { valid: true } },
  }));
  await shop.endpoint(
    'storeCredit',
    ({ method, body }) => (method === 'DELETE' ? 204 : { body: { approval: true, ...body } }),
    { username: 'dr', password: 'dr' },
  );

  const cart = await succeeded(
    shop.post('/drop-in/checkout-sessions', {
      currency: 'USD',
      customerId,
      items: [{ skuId: 'kettle', price: 60 }],
      upstreamId: mark('cart'),
      shipTo: { name: mark('addressee'), address: { city: mark('city') } },
      customFields: [{ name: 'member', label: 'Member' }],
      redirects: { successUrl: `https://shop.example/${mark('thanks')}` },
      options: { storeCredits: [{ upstreamId: mark('line'), name: mark('credit'), amount: 5 }] },
    }),
  );
  for (const action of ['applyCredit', 'removeCredit', 'applyCredit'])
    await shopper.post(cart.link, { do: action, id: 0 });
  await shopper.pay(cart.link, { 'field.member': mark('member') });
  const [{ actionUrl }] = (await shop.read('/v1/payments')).data;
  await shopper.post(actionUrl, { answer: 'approve' });
  await expect
    .poll(() => shop.read(`/v1/checkout-sessions/${cart.id}`))
    .toMatchObject({ state: 'completed' });
  const dispute = await dashboard.dispute(cart.orderId, { amount: '10' });
  await expect.poll(() => shop.attention()).toContain('eventUndelivered');
  await dashboard.decideDispute(dispute, 'lost');

  const orderId = await shop.order('100', { customerId });
  const wallet = await succeeded(
    shop.post('/v1/sources', {
      type: 'payPal',
      currency: 'USD',
      amount: 5,
      payPal: { payer: mark('payer') },
      returnUrl: `https://shop.example/${mark('back')}`,
    }),
  );
  await shopper.post(wallet.actionUrl, { answer: 'approve' });
  await expect
    .poll(() => shop.read(`/v1/sources/${wallet.id}`))
    .toMatchObject({ state: 'chargeable' });
  await shop.pay(orderId, [{ type: 'source', sourceId: wallet.id }, card()]);
  await succeeded(
    shop.put(`/v1/orders/${orderId}`, {
      currency: 'USD',
      customerId,
      lines: [line('l1', '100')],
      state: 'canceled',
    }),
  );

  const imported = await shop.order('100', {
    customerId,
    tenders: [{ type: 'card', amount: 100 }],
  });
  await succeeded(
    admin.post('appeasementTypes', { id: 'gift', displayName: 'Gift', isOrderRequired: false }),
  );
  for (const whose of [{ orderId: imported }, { profileId: customerId, type: 'gift' }])
    await succeeded(
      admin.post('appeasements', {
        ...whose,
        id: unique('erp'),
        state: 'COMPLETE',
        notes: mark('import'),
        appeasementRefunds: [external(5, { currencyCode: 'USD', description: mark('iban') })],
      }),
    );

  await shop.endpoint('validation', () => 202, { postponed: true });
  const source = await succeeded(
    shop.post('/v1/sources', { type: 'creditCard', currency: 'USD', token: 'tok_ok' }),
  );
  await succeeded(shop.post(`/v1/customers/${customerId}/sources/${source.id}`));
  const planned = await shop.order('9', { customerId });
  const plan = await succeeded(
    (await shop.impatient()).post('/v1/plans', {
      kind: 'membership',
      orderId: planned,
      sourceId: source.id,
      interval: 'month',
    }),
  );
  await expect.poll(async () => (await shop.read('/v1/validations')).data).toHaveLength(1);
  const [validation] = (await shop.read('/v1/validations')).data;
  await succeeded(
    shop.post(`/v1/validations/${validation.id}`, { approved: false, reason: mark('verdict') }),
  );
  await expect.poll(() => shop.read(`/v1/plans/${plan.id}`)).toMatchObject({ state: 'failed' });
  await settleAll(shop, mark('settled'));

  const path = `/v1/customers/${customerId}`;
  expect(missingIn((await shop.get(`${path}/export`)).text)).toEqual([]);
  await erase(shop, path);
  expect([foundIn(await dump()), foundIn(await histories())]).toEqual([[], []]);

  for (const list of [
    'payments',
    'refunds',
    'sources',
    'plans',
    'disputes',
    'validations',
    'events',
    'audit',
    'attention?state=resolved',
  ])
    expect((await shop.read(`/v1/${list}`)).data, list).not.toEqual([]);
  await shop.read(`/v1/checkout-sessions/${cart.id}`);
  await shop.read(`${path}/export`);
  expect((await admin.read('appeasements')).items).toHaveLength(2);
  const staff = visitor();
  await staff.post(`${stack.apiUrl}/console/sign-in`, shop.users.at(-1));
  const [event] = (await shop.read('/v1/events?state=undelivered')).data;
  const orders = [cart.orderId, orderId, imported, planned].map((id) => `/orders/${id}`);
  for (const page of [
    '',
    ...orders,
    `/customers/${customerId}`,
    '/deliveries',
    `/deliveries/${event.id}`,
    '/validations',
    '/attention',
    '/audit',
  ])
    expect((await staff.get(`${stack.apiUrl}/console${page}`)).status, page).toBe(200);
  for (const link of [cart.link, `${cart.link}/return`])
    expect((await shopper.get(link)).status).toBeLessThan(400);
  for (const id of [cart.orderId, imported]) await succeeded(shop.refund(id, '3'));
});

test("nothing stays of a gateway's payment, in any dialect", async () => {
  const { mark, foundIn } = markers();
  const merchantId = unique('m');
  async function shopSpeaking(dialect, { answer }, settings) {
    const shop = await stack.shop();
    for (const purpose of ['validation', 'result'])
      await shop.endpoint(purpose, answer, { dialect, secret: 'key', ...settings });
    return shop;
  }
  async function eraseAfterPaying(shop, currency) {
    const customerId = await shop.customer({ email: `${mark('email')}@example.com` });
    const orderId = await shop.order('9', { currency, customerId });
    const terms = { description: mark('description'), metadata: { who: mark('metadata') } };
    expect((await shop.pay(orderId, [card()], terms)).state).toBe('captured');
    await expect.poll(() => shop.read('/v1/events?state=pending')).toMatchObject({ data: [] });
    await settleAll(shop, 'Seen');
    await erase(shop, `/v1/customers/${customerId}`);
    expect((await succeeded(shop.refund(orderId, '1'))).state).toBe('succeeded');
  }
  async function eraseAfterRejection(shop) {
    const fields = {
      pg_merchant_id: merchantId,
      pg_order_id: 'o-1',
      pg_amount: '10',
      pg_description: `A cup for ${mark('buyer')}`,
      pg_user_contact_email: `${mark('contact')}@example.com`,
      pg_salt: 's',
      passport: mark('passport'),
    };
    const form = new URLSearchParams({
      ...fields,
      pg_sig: pgSig('init_payment.php', fields, 'key'),
    });
    const [link] = (await client(stack.apiUrl).post('/init_payment.php', form)).text.match(
      /http:[^<]+/,
    );
    await visitor().pay(link);
    await visitor().post((await shop.read('/v1/payments')).data[0].actionUrl, {
      answer: 'approve',
    });
    await expect
      .poll(async () => (await shop.get('/v1/payments')).text)
      .toContain(mark('rejection'));
    await erase(shop, '/v1/orders/o-1/personal-data');
    expect((await visitor().get(link)).status).toBeLessThan(400);
  }
  const rejecting = freedomPayShop('key', ({ pg_can_reject }) =>
    pg_can_reject === '1'
      ? { pg_status: 'rejected', pg_description: mark('rejection') }
      : { pg_status: 'ok' },
  );
  const refusing = praxisShop('key', ({ transaction }) => ({
    status: transaction ? 1 : 0,
    description: mark('refusal'),
  }));
  await Promise.all([
    eraseAfterRejection(await shopSpeaking('freedompay', rejecting, { merchantId })),
    eraseAfterPaying(
      await shopSpeaking('praxis', refusing, { merchantId, applicationKey: 'Shop' }),
      'EUR',
    ),
    eraseAfterPaying(await shopSpeaking('yoomoney', yooMoneyShop('key'), { shopId: 13 }), 'RUB'),
  ]);
  expect([foundIn(await dump()), foundIn(await histories())]).toEqual([[], []]);
});

test('it is refused, and nothing changes, while money is held, owed or on its way', async () => {
  const shop = await stack.shop();
  const { customerId, sourceId, tender } = await shop.savedCard();
  const held = await shop.pay(await shop.order(), [tender], { capture: 'manual' });
  const { orderId } = await shop.paidOrder('100', [card()], { customerId });
  const appeasement = await succeeded(
    (await shop.staff('supervisor')).post('appeasements/submit', {
      orderId,
      appeasementRefunds: [external(10)],
    }),
  );
  await succeeded(
    shop.put(`/v1/orders/${orderId}`, {
      currency: 'USD',
      lines: [line('l1', '100')],
      customerId,
      state: 'canceled',
    }),
  );
  expect((await shop.delete(`/v1/customers/${customerId}`)).body).toMatchObject({
    code: 'erasure_refused',
    reasons: expect.arrayContaining([
      `The order ${orderId} owes 90.00 USD.`,
      `The payment ${held.id} is in flight, or holds money.`,
      `The money of ${appeasement.id} is still on its way.`,
    ]),
  });
  expect([
    (await shop.read(`/v1/customers/${customerId}`)).email,
    (await shop.read(`/v1/sources/${sourceId}`)).state,
  ]).toEqual(['customer@example.com', 'chargeable']);
});

test('a processor that is down is asked again, and one that cannot delete leaves it to an operator', async () => {
  const shop = await stack.shop();
  await shop.meddleWithProcessor(({ type }, forward) => (type === 'deleteToken' ? 500 : forward()));
  const { customerId, sourceId } = await shop.savedCard();
  const path = `/v1/customers/${customerId}`;
  expect([(await shop.delete(path)).status, (await shop.read(path)).email]).toEqual([
    503,
    'customer@example.com',
  ]);
  await shop.tuneProcessor({ deletesTokens: false });
  await succeeded(shop.delete(path));
  expect((await shop.read('/v1/attention')).data).toMatchObject([
    { kind: 'tokenNotDeleted', subjectId: sourceId },
  ]);
});

test('the audit log gives up its details once, and nothing else', async () => {
  const shop = await stack.shop();
  await succeeded(shop.put('/v1/settings', { timeZone: 'UTC' }));
  const change = (set) =>
    runSql(
      stack.parts.database,
      sql`update audit set ${sql.raw(set)} where merchant_id = ${shop.merchantId}`,
    );
  for (const set of ["details = '{}'", "actor = 'x', erased_at = now()"])
    await expect(change(set)).rejects.toThrow('append-only');
  await change("details = '{}', erased_at = now()");
  await expect(change("details = '[]', erased_at = now()")).rejects.toThrow('append-only');
});

test('retention deletes what its settings name, in batches, and keeps what guards money or was not delivered', async () => {
  const own = await stackForTest({
    env: { TENDERFLOW_KEEP_ENDED_LOGINS_DAYS: '99', TENDERFLOW_KEEP_THROTTLES_DAYS: '99' },
  });
  const [shop, { database }] = [await own.shop(), own.parts];
  await shop.endpoint('result', ({ body }) => (body.type === 'payment.captured' ? 200 : 500), {
    scheduleSeconds: [0],
  });
  const { orderId } = await shop.paidOrder();
  const refund = () =>
    succeeded(shop.post('/v1/refunds', { orderId, amount: 1 }, { 'idempotency-key': 'k' }));
  const first = await refund();
  await succeeded(shop.put('/v1/customers/c', {}, { 'idempotency-key': 'k' }));
  await shop.shopper('c');
  await shop.post('/v1/gift-cards/balance', { code: 'wrong' });
  await runSql(
    database,
    sql`insert into throttles select int4send(n), 1, now() from generate_series(1, 2500) n`,
  );
  await expect.poll(() => shop.read('/v1/events?state=pending')).toMatchObject({ data: [] });
  async function leftAfter(days, retention) {
    await own.skip(days * DAY_MS);
    await applyRetention(own.parts, retention, new AbortController().signal);
    const count = (table) => sql`(select count(*)::int from ${sql.id(table)})`;
    const tables = ['events', 'calls', 'idempotency_keys', 'sessions', 'throttles'];
    return (await runSql(database, sql`select array[${sql.join(tables.map(count))}] as counts`))[0]
      .counts;
  }
  const month = { deliveryLogs: 30, idempotencyKeys: 30, endedLogins: 30, throttles: 30 };
  expect(await leftAfter(29, month)).toEqual([2, 2, 2, 1, 2502]);
  expect(await leftAfter(2, { endedLogins: 0, throttles: 0 })).toEqual([2, 2, 2, 0, 0]);
  expect(await leftAfter(0, month)).toEqual([1, 1, 1, 0, 0]);
  expect([(await refund()).id, (await shop.read('/v1/events')).data[0].attempts.length]).toEqual([
    first.id,
    1,
  ]);
});
