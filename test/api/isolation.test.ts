/** Walks the route table, so that a new route cannot be added without being tried here. */

import { expect, test } from 'vitest';
import { SCOPES } from '../../core/access.ts';
import { createApiKey } from '../../db/api-keys.ts';
import { raw, sql } from '../../db/sql.ts';
import { ALL_ROUTES, client } from '../support/client.ts';
import { ENGLISH } from '../support/desk.ts';
import { attemptsOn, furnish, SECRET } from '../support/furnished-shop.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();
const guarded = ALL_ROUTES.filter(({ access }) => access.scheme);
const anyPath = ({ path }) => path.replace(/\{\w+\}/g, 'x');

async function everythingOf({ merchantId }) {
  const { database } = stack.parts;
  const tables = await database.rows(sql`
    select table_name from information_schema.columns where column_name = 'merchant_id' and table_schema = 'public'`);
  const rows = {
    merchants: await database.rows(sql`select * from merchants where id = ${merchantId}`),
  };
  for (const { tableName } of tables) {
    rows[tableName] = await database.rows(
      sql`select t::text from ${raw(tableName)} t where merchant_id = ${merchantId} order by 1`,
    );
  }
  return rows;
}

test("one merchant neither sees nor touches another's data, on any route", async () => {
  const [owner, stranger] = [await stack.shop(), await stack.shop()];
  const ids = await furnish(owner);
  const attempts = attemptsOn(ids, stack);
  expect(Object.keys(attempts).sort()).toEqual(guarded.map(({ name }) => name).sort());
  const [before, credentials] = [await everythingOf(owner), await stranger.credentials()];

  for (const [name, { params = [], query = '', body, own = false }] of Object.entries(attempts)) {
    const route = guarded.find((candidate) => candidate.name === name);
    const values = [...params];
    const path = route.path.replace(/\{\w+\}/g, () => values.shift());
    const token = credentials[route.access.scheme];
    const { status, text } = await client(stack.apiUrl, token, ENGLISH).send(
      route.method,
      path + query,
      body,
    );
    // 404 shows that the request was well-formed, and got as far as looking for the record.
    expect(own ? status < 300 : status === 404, `${route.name}: ${status} ${text}`).toBe(true);
    if (own) {
      for (const secret of [SECRET, ...ids.generated])
        expect(text, route.name).not.toContain(secret);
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

test('every guarded route refuses no credential, and one of another kind', async () => {
  const credentials = await (await stack.shop()).credentials();
  for (const route of guarded) {
    const others = Object.entries(credentials).filter(([scheme]) => scheme !== route.access.scheme);
    for (const token of [undefined, ...others.map(([, other]) => other)]) {
      expect(
        (await client(stack.apiUrl, token).send(route.method, anyPath(route))).status,
        route.name,
      ).toBe(401);
    }
  }
});

test('a key that may only read can change nothing, and one that may not read sees nothing', async () => {
  const { merchantId } = await stack.shop();
  const keyWith = (scopes) =>
    stack.parts.database.transaction((tx) => createApiKey(tx, merchantId, 'Limited', scopes));
  const [reader, writer] = [
    await keyWith(['read']),
    await keyWith(SCOPES.filter((scope) => scope !== 'read')),
  ];
  for (const route of guarded.filter(({ access }) => access.scheme === 'apiKey')) {
    const { status } = await client(
      stack.apiUrl,
      route.access.description.includes('"read"') ? writer : reader,
    ).send(route.method, anyPath(route));
    expect(status, route.name).toBe(403);
  }
});
