import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { client, succeeded } from '../support/client.ts';
import { furnish } from '../support/furnished-shop.ts';
import { from } from '../support/shop.ts';
import { stackForTest } from '../support/stack.ts';
import { record, recording, releases, snapshot } from './snapshots.ts';
import { upgradedDatabase } from './upgraded-database.ts';

const MIGRATIONS = 'db/migrations';
const migrations = () =>
  readdirSync(MIGRATIONS)
    .sort()
    .map((name) => ({
      name,
      sha256: createHash('sha256')
        .update(readFileSync(`${MIGRATIONS}/${name}`))
        .digest('hex'),
    }));

async function connected(url) {
  const database = new pg.Client(url);
  await database.connect();
  onTestFinished(() => database.end());
  return async (text) => (await database.query(text)).rows;
}

/** Statements that put the data back. Rows stay text throughout, so no amount meets a float. */
async function dump(url) {
  const query = await connected(url);
  await query('begin isolation level repeatable read');
  const statements = [];
  for (const { name, columns } of await query(`
    select quote_ident(table_name) as name, string_agg(quote_ident(column_name), ', ') as columns
    from information_schema.columns join information_schema.tables using (table_schema, table_name)
    where table_schema = 'public' and table_type = 'BASE TABLE' and table_name <> 'migrations'
      and is_generated = 'NEVER' group by table_name`)) {
    const [{ rows }] = await query(`select quote_literal(json_agg(t)) as rows from ${name} t`);
    if (rows)
      statements.push(`insert into ${name} (${columns}) overriding system value
        select ${columns} from json_populate_recordset(null::${name}, ${rows})`);
  }
  const sequences = await query(`
    select format('select setval(%L, %s)', sequencename, last_value) as statement
    from pg_sequences where schemaname = 'public' and last_value is not null`);
  return [...statements, ...sequences.map(({ statement }) => statement)];
}

async function snapshotOfToday() {
  const stack = await stackForTest();
  const shop = await stack.shop();
  const ids = await furnish(shop);
  const replies = {};
  for (const path of [
    `customers/${ids.customer}`,
    `orders/${ids.order}`,
    `accounts/${ids.account}`,
    `sources/${ids.source}`,
    `payouts/${ids.payout}`,
    `payments/${ids.payment}`,
    `refunds/${ids.refund}`,
    `events/${ids.event}`,
    `reconciliations/${ids.reconciliation}`,
    'processors',
    'endpoints',
    'attention',
    'pricing',
  ])
    replies[path] = await shop.read(`/v1/${path}`);
  return {
    at: Date.now(),
    migrations: migrations(),
    statements: await dump(stack.wiring.databaseUrl),
    encryptionKey: stack.wiring.encryptionKey,
    apiKey: shop.apiKey,
    admin: shop.users.find(({ role }) => role === 'admin'),
    ids,
    replies,
  };
}

async function expectToOpen({
  at,
  migrations: applied,
  statements,
  encryptionKey,
  apiKey,
  admin,
  ids,
  replies,
}) {
  expect(migrations().slice(0, applied.length), 'a released migration was edited').toEqual(applied);
  const databaseUrl = await upgradedDatabase({ migrations: applied, statements });

  const stack = await stackForTest({ worker: false, databaseUrl, encryptionKey });
  stack.offsetMs = at - Date.now();
  const shop = client(stack.apiUrl, apiKey);
  for (const [path, reply] of Object.entries(replies))
    expect(await shop.read(`/v1/${path}`), path).toMatchObject(reply);
  const form = new URLSearchParams({
    grant_type: 'password',
    username: admin.username,
    password: admin.password,
  });
  const { access_token } = await succeeded(client(stack.apiUrl).post('/ccadmin/v1/login', form));
  const desk = client(`${stack.apiUrl}/ccadmin/v1/`, access_token);
  expect(await desk.read(`appeasements/${ids.appeasement}`)).toMatchObject({
    notes: ids.draft.notes,
  });
  expect(await desk.read(`returnRequests/${ids.return}`)).toMatchObject({ orderId: ids.order });

  // The shop's endpoints went with the run that recorded them.
  for (const purpose of ['validation', 'result'])
    await succeeded(shop.delete(`/v1/endpoints/${purpose}`));
  await stack.startWorker();
  const lines = [{ id: 'l1', name: 'Lamp', quantity: 1, unitPrice: '4.00' }];
  await succeeded(shop.put('/v1/orders/upgraded', { currency: 'USD', lines }));
  const tenders = [from({ type: 'giftCard', code: ids.code })];
  expect((await shop.post('/v1/payments', { orderId: 'upgraded', tenders })).body.state).toBe(
    'captured',
  );
  expect((await shop.read(`/v1/accounts/${ids.account}`)).balance).toBe('6.00');
  expect(await shop.read('/v1/ledger/check')).toEqual({ ok: true, problems: [] });
}

test('a snapshot of the present schema opens whole', async () => {
  const today = await snapshotOfToday();
  await expectToOpen(today);
  if (recording) record('database', today);
});

test.for(releases)('what %s stored opens whole, and can be spent', (release) =>
  expectToOpen(snapshot(release, 'database')),
);
