/** Holds the server to the table in `callers.ts`, so that no route is added or opened up unnoticed. */

import { sql } from 'kysely';
import { expect, test } from 'vitest';
import {
  GUARDED,
  labelOf,
  OPEN,
  OTHERWISE_GUARDED,
  ROLES,
  SCOPES,
  SCREENS,
  UNAUDITED,
} from '../support/callers.ts';
import { ALL_ROUTES, client, succeeded } from '../support/client.ts';
import { ENGLISH } from '../support/desk.ts';
import { attemptsOn, furnish, SECRET } from '../support/furnished-shop.ts';
import { runSql } from '../support/sql.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();
const labels = (routes) => routes.map(labelOf).sort();

/** Access is decided before a request is read, so a bare one is enough to try it. */
async function verdictOn({ method, path }, token) {
  const { status } = await client(stack.apiUrl, token).send(
    method,
    path.replace(/\{\w+\}|\*/g, 'x'),
  );
  return [401, 403].includes(status) ? status : 'let in';
}

async function keyWith(shop, scopes) {
  return (await succeeded(shop.post('/v1/keys', { name: 'Limited', scopes }))).key;
}

/** A well-formed request for each guarded route. */
function requestsOn(ids) {
  const requests = Object.entries(attemptsOn(ids, stack)).map(([name, attempt]) => {
    const { params = [], query = '', body, own = false } = attempt;
    const { method, path } = ALL_ROUTES.find((route) => route.name === name);
    const values = [...params];
    const url = path.replace(/\{\w+\}/g, () => values.shift()) + query;
    const { scheme } = GUARDED.find((it) => it.method === method && it.path === path) ?? {};
    const send = (token) => client(stack.apiUrl, token, ENGLISH).send(method, url, body);
    return { name, method, path, scheme, own, refused: attempt.refused, send };
  });
  expect(labels(requests)).toEqual(labels(GUARDED));
  return requests;
}

async function everythingOf({ merchantId }) {
  const { database } = stack.parts;
  const tables = await runSql(
    database,
    sql`
    select table_name from information_schema.columns where column_name = 'merchant_id' and table_schema = 'public'`,
  );
  const rows = {
    merchants: await runSql(database, sql`select * from merchants where id = ${merchantId}`),
  };
  for (const { tableName } of tables) {
    rows[tableName] = await runSql(
      database,
      sql`select t::text from ${sql.raw(tableName)} t where merchant_id = ${merchantId} order by 1`,
    );
  }
  return rows;
}

test('the server has the routes in the table, and no others', () => {
  const served = stack.app.routes
    .filter(({ method }) => method !== 'ALL')
    .map(({ method, path }) => ({ method, path: path.replace(/:(\w+)/g, '{$1}') }));
  expect(labels(served)).toEqual(labels([...GUARDED, ...SCREENS, ...OTHERWISE_GUARDED, ...OPEN]));
});

test("one merchant neither sees nor touches another's data, on any route", async () => {
  const [owner, stranger] = [await stack.shop(), await stack.shop()];
  const ids = await furnish(owner);
  const [before, credentials] = [await everythingOf(owner), await stranger.credentials()];

  // An admin, who may use all of the Agent API.
  credentials.agentToken = (await stranger.staff('admin', 'agent')).token;

  for (const { name, scheme, own, refused, send } of requestsOn(ids)) {
    const { status, text } = await send(credentials[scheme]);
    // 404 shows that the request was well-formed, and got as far as looking for the record.
    expect(own ? status < 300 : status === (refused ?? 404), `${name}: ${status} ${text}`).toBe(
      true,
    );
    if (own) {
      for (const secret of [SECRET, ...ids.generated]) expect(text, name).not.toContain(secret);
    }
  }
  expect(await everythingOf(owner)).toEqual(before);
});

test("another merchant's gift card, account or customer cannot be used on one's own order", async () => {
  const [owner, stranger] = [await stack.shop(), await stack.shop()];
  const [gift, customerId, orderId] = [
    await owner.account('giftCard', '100'),
    await owner.customer(),
    await stranger.order(),
  ];
  const answers = await Promise.all([
    stranger.post('/v1/payments', { orderId, tenders: [{ type: 'giftCard', code: gift.code }] }),
    stranger.post('/v1/payments', { orderId, tenders: [{ type: 'giftCard', accountId: gift.id }] }),
    stranger.post('/v1/accounts', { type: 'storeCredit', currency: 'USD', amount: 1, customerId }),
  ]);
  expect(answers.map(({ status }) => status)).toEqual([404, 404, 404]);
});

test("a processor's event must be signed, and reaches only its own operations", async () => {
  const [owner, stranger] = [await stack.shop(), await stack.shop()];
  const processor = await owner.meddleWithProcessor((_, forward) => forward());
  const payment = await owner.pay(await owner.order(), [{ type: 'card', token: 'tok_redirect' }]);
  const event = {
    requestId: processor.keysOf('authorization')[0],
    status: 'ACCEPT',
    transactionId: 't',
  };
  expect((await owner.processorEvent(event, `whsec_${'A'.repeat(32)}`)).status).toBe(401);
  expect((await stranger.processorEvent(event)).status).toBe(204);
  expect(await owner.paymentState(payment)).toBe('requiresAction');
});

test('an open route needs no credential', async () => {
  for (const route of OPEN) expect(await verdictOn(route), labelOf(route)).toBe('let in');
});

test('every guarded route refuses no credential, and one of another kind', async () => {
  const credentials = await (await stack.shop()).credentials();
  for (const route of GUARDED) {
    const others = Object.entries(credentials).filter(([scheme]) => scheme !== route.scheme);
    for (const token of [undefined, ...others.map(([, other]) => other)])
      expect(await verdictOn(route, token), labelOf(route)).toBe(401);
  }
});

test.for(SCOPES)('the scope %s opens its routes, and no other scope does', async (scope) => {
  const shop = await stack.shop();
  const only = await keyWith(shop, [scope]);
  const allBut = await keyWith(
    shop,
    SCOPES.filter((other) => other !== scope),
  );
  for (const route of GUARDED.filter((it) => it.scope === scope)) {
    expect([await verdictOn(route, only), await verdictOn(route, allBut)], labelOf(route)).toEqual([
      'let in',
      403,
    ]);
  }
});

test('only a key with the scope admin logs in to the Admin API', async () => {
  const shop = await stack.shop();
  const form = new URLSearchParams({ grant_type: 'client_credentials' });
  const key = await keyWith(
    shop,
    SCOPES.filter((scope) => scope !== 'admin'),
  );
  for (const path of ['/ccadmin/v1/login', '/ccadmin/v1/mfalogin'])
    expect((await client(stack.apiUrl, key).post(path, form)).status, path).toBe(403);
});

test.for(ROLES)('the role %s opens its routes, and no others', async (role) => {
  const shop = await stack.shop();
  for (const route of GUARDED.filter(({ roles }) => roles)) {
    // A token for each route, because one of them logs out.
    const { token } = await shop.staff(role, route.scheme === 'adminToken' ? 'admin' : 'agent');
    expect(await verdictOn(route, token), labelOf(route)).toBe(
      route.roles.includes(role) ? 'let in' : 403,
    );
  }
});

// This asks the database and not the table, so it also fails if both the route and the table are wrong.
test('a key that may only read can change nothing', async () => {
  const shop = await stack.shop();
  const [ids, reader] = [await furnish(shop), await keyWith(shop, ['read'])];
  // The certificate is made when it is first asked for.
  await shop.read('/v1/certificate');
  const before = await everythingOf(shop);
  for (const { send } of requestsOn(ids)) await send(reader);
  expect(await everythingOf(shop)).toEqual(before);
});

test('every write and export is marked for the audit log, but for those that the table excuses', () => {
  const excused = labels(UNAUDITED);
  const writes = labels(
    GUARDED.filter(({ method, path }) => method !== 'GET' || path.endsWith('/export')),
  );
  expect(labels(ALL_ROUTES.filter(({ audited }) => audited))).toEqual(
    writes.filter((label) => !excused.includes(label)),
  );
});
