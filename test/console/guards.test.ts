import { parse } from 'csv-parse/sync';
import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { ROLES, SCREENS } from '../support/callers.ts';
import { succeeded } from '../support/client.ts';
import { runSql } from '../support/sql.ts';
import { useStack } from '../support/stack.ts';
import { visitor } from '../support/visitor.ts';
import { sampleOrder } from './busy-shop.ts';

const stack = useStack();
const at = (path) => `${stack.apiUrl}/console${path}`;

async function signedIn(shop, role) {
  const staff = visitor();
  await staff.post(
    at('/sign-in'),
    shop.users.find((user) => user.role === role),
  );
  const csrf = (await staff.get(at(''))).field('csrf');
  return {
    ...staff,
    csrf,
    send: (path, form, headers) => staff.post(at(path), { csrf, ...form }, headers),
  };
}

test('every screen needs a session and its role, and hides the records of other merchants', async () => {
  const [shop, other] = [await stack.shop(), await stack.shop()];
  await sampleOrder(other);
  const staff = await Promise.all(ROLES.map((role) => signedIn(shop, role)));
  for (const { method, path, roles } of SCREENS) {
    const url = stack.apiUrl + path.replace(/\{\w+\}/, '1042');
    const stranger = await (method === 'GET' ? visitor().get(url) : visitor().post(url, {}));
    expect(stranger.location, `${method} ${path}`).toContain('/console/sign-in');
    for (const [index, role] of ROLES.entries()) {
      const { get, post, csrf } = staff[index];
      const { status, headers } = await (method === 'GET' ? get(url) : post(url, { csrf }));
      // A form that names no action gets past the guards, and is then not understood.
      const letIn = path.includes('{') ? 404 : method === 'GET' ? 200 : 400;
      expect(status, `${role} ${method} ${path}`).toBe(roles.includes(role) ? letIn : 403);
      expect(headers.get('content-security-policy')).toMatch(
        /^default-src 'none'(?!.*unsafe).*form-action 'self'/,
      );
    }
  }
});

test("a form needs the session's token, our origin and the role, and acts once", async () => {
  const shop = await stack.shop();
  const { id } = (await sampleOrder(shop)).tenders[1];
  const [agent, supervisor] = [await signedIn(shop, 'agent'), await signedIn(shop, 'supervisor')];
  const form = { do: 'submit', once: 'k', [`amount.${id}`]: '5', [`type.${id}`]: 'creditCard' };
  const answers = [
    await supervisor.send('/orders/1042', { ...form, csrf: '' }),
    await supervisor.send('/orders/1042', form, { 'sec-fetch-site': 'same-site' }),
    await agent.send('/orders/1042', form),
    await supervisor.send('/orders/1042', form),
    await supervisor.send('/orders/1042', form),
  ];
  expect([answers.map(({ status }) => status), await shop.refundable('1042')]).toEqual([
    [403, 403, 403, 303, 303],
    '179.80',
  ]);
});

test('in production the cookie is Secure, and signing in leads nowhere else', async () => {
  const [shop, apiUrl] = [await stack.shop(), await stack.startApi({ dev: false })];
  const { headers, location } = await visitor().post(
    `${apiUrl}/console/sign-in?next=//evil.example`,
    shop.users[0],
  );
  expect([location, headers.get('set-cookie').replace(/=\w+/, '')]).toEqual([
    '/console',
    'tf_console; Path=/console; HttpOnly; Secure; SameSite=Lax',
  ]);
});

test('an export keeps text as text and amounts as numbers, across batches', async () => {
  const shop = await stack.shop();
  await sampleOrder(shop);
  const reasons = ['=1+1', ' @SUM(A1)', 'a;-2', 'Zoë said "hi",\nand left'];
  for (const reason of reasons) await succeeded(shop.refund('1042', '1', { reason }));
  const columns = sql.raw(
    'merchant_id, number, order_id, state, capture, partial, amount, currency, digits, captures, stopping, result_required, reversal, options, metadata, created_at',
  );
  await runSql(
    stack.parts.database,
    sql`
    insert into payments (id, ${columns}) select id || n, ${columns} from payments, generate_series(1, 2500) n where merchant_id = ${shop.merchantId}`,
  );
  const admin = await signedIn(shop, 'admin');
  const rows = async (name) =>
    parse((await admin.get(at(`/ledger/${name}`))).html, { columns: true, bom: true });
  expect((await rows('refunds')).map(({ reason }) => reason)).toEqual([
    "'=1+1",
    "' @SUM(A1)",
    "a;'-2",
    reasons[3],
  ]);
  expect((await rows('ledger')).slice(0, 2).map(({ amount }) => amount)).toEqual([
    '-50.00',
    '50.00',
  ]);
  expect(new Set((await rows('payments')).map(({ id }) => id)).size).toBe(2501);
  expect(await rows('appeasements')).toEqual([]);
});

test('a search takes its words as they are, in any case and order, from the order or its customer', async () => {
  const shop = await stack.shop();
  const customerId = await shop.customer({
    firstName: 'Émile',
    lastName: 'Sample',
    email: 'a_b@example.com',
  });
  const ofCustomer = await shop.order('10', { customerId });
  const shippingAddress = {
    firstName: 'Guest',
    lastName: '100%',
    email: 'axb@example.com',
    country: 'US',
  };
  const ofGuest = await shop.order('10', { shippingAddress });
  const agent = await signedIn(shop, 'agent');
  async function found(q) {
    const { location, html } = await agent.get(at(`?${new URLSearchParams({ q })}`));
    return [ofCustomer, ofGuest].filter((id) => (location ?? html).includes(`/orders/${id}`));
  }
  expect(await found('sample ÉMIL')).toEqual([ofCustomer]);
  expect(await found('a_b@')).toEqual([ofCustomer]);
  expect(await found('%')).toEqual([ofGuest]);
  expect(await found('@EXAMPLE')).toEqual([ofCustomer, ofGuest]);
  expect(await found(ofGuest.slice(2))).toEqual([ofGuest]);
  expect(await found('\\')).toEqual([]);
});

test("an endpoint's secret is shown when it is made, and never again", async () => {
  const admin = await signedIn(await stack.shop(), 'admin');
  const form = { do: 'save', purpose: 'result', url: `${stack.sandboxUrl}/merchant/accept` };
  const [secret] = (await admin.send('/endpoints', form)).text.match(/whsec_\S+/);
  const later = [
    await admin.send('/endpoints', form),
    await admin.get(at('/endpoints?edit=result')),
  ];
  expect(later.map(({ status, html }) => [status, html.includes(secret)])).toEqual([
    [303, false],
    [200, false],
  ]);
});

test('a change of dialect shows the secret that it makes', async () => {
  const admin = await signedIn(await stack.shop(), 'admin');
  const form = { do: 'save', purpose: 'result', url: `${stack.sandboxUrl}/merchant/accept` };
  await admin.send('/endpoints', form);
  expect((await admin.send('/endpoints', { ...form, dialect: 'praxis' })).text).toContain(
    'Its secret is',
  );
});

test('an address under /console that leads nowhere gets a page, not JSON', async () => {
  const { status, text } = await visitor().get(at('/no/such/screen'));
  expect([status, text]).toEqual([404, expect.stringContaining('Nothing here')]);
});
