import { randomBytes } from 'node:crypto';
import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { examine } from '../../cli/doctor/examine.ts';
import { Lifetime } from '../../cli/lifetime.ts';
import { connect } from '../../cli/wiring.ts';
import { HOUR_MS, later } from '../../core/time.ts';
import { CREDENTIALS } from '../../sandbox/credentials.ts';
import { client, succeeded } from '../support/client.ts';
import { finished } from '../support/command.ts';
import { behindPgBouncer } from '../support/pgbouncer.ts';
import { cableTo, testServer } from '../support/server.ts';
import { unique } from '../support/shop.ts';
import { runSql } from '../support/sql.ts';
import { newDatabase, stackForTest, useStack } from '../support/stack.ts';

const stack = useStack({ mail: true, env: { TENDERFLOW_MAIL_FROM: 'shop@shop.example' } });

const newKey = () => randomBytes(32).toString('base64');

/** What the doctor finds with wiring that differs from the stack's, as `verdict fact remedy` by check. */
async function findings({ env, options, ...changes } = {}, of = stack) {
  const wiring = {
    ...of.wiring,
    dev: false,
    settings: { ...of.wiring.settings, ...env },
    ...changes,
  };
  const lifetime = new Lifetime();
  const found = {};
  try {
    const all = examine(connect(lifetime, wiring), wiring, { timeoutMs: 25_000, ...options });
    for await (const { check, verdict, fact, remedy = '' } of all)
      found[check] = `${found[check] ?? ''}${verdict} ${fact} ${remedy}\n`;
  } finally {
    await lifetime.stopAll();
  }
  return found;
}

const matching = (patterns) =>
  Object.fromEntries(
    Object.entries(patterns).map(([check, it]) => [check, expect.stringMatching(it)]),
  );

test('the command passes a sound deployment, and exits with 1 for a fault', async () => {
  const own = await stackForTest({ mail: true });
  const { merchantId } = await own.shop();
  const { databaseUrl, encryptionKey, temporal, settings } = own.wiring;
  const env = {
    DATABASE_URL: databaseUrl,
    TEMPORAL_ADDRESS: temporal.address,
    TENDERFLOW_TASK_QUEUE: temporal.taskQueue,
    TENDERFLOW_ENCRYPTION_KEY: encryptionKey,
    TENDERFLOW_ALLOWED_NETWORKS: '127.0.0.1/32',
    TENDERFLOW_PUBLIC_URL: own.apiUrl,
    TENDERFLOW_SMTP_URL: settings.TENDERFLOW_SMTP_URL,
    TENDERFLOW_MAIL_FROM: 'shop@shop.example',
  };
  const { code, output } = await finished(['doctor', '--mail-to', 'owner@shop.example'], env);
  expect([code, output.match(/^\S.*?(?=:)/gm)], output).toEqual([
    0,
    [
      'ok    Postgres',
      'ok    Schema',
      'ok    Notifications',
      'ok    Encryption key',
      'ok    Temporal',
      'ok    Search attributes',
      'ok    Worker',
      "ok    Worker's settings",
      'ok    Clocks',
      'ok    Public URL',
      'warn  Public URL',
      'warn  Public URL',
      'ok    Proxies',
      'ok    Mail',
      'ok    Processors',
      'warn  Controls',
    ],
  ]);
  expect(output).toMatch(
    new RegExp(`/metrics answers.*plain http.*"sandbox" of ${merchantId}`, 's'),
  );
  const { data } = await client(own.sandboxUrl).read('/mail/messages');
  expect(data.map(({ recipients }) => recipients)).toEqual([['owner@shop.example']]);

  expect(await finished(['doctor'], { ...env, TENDERFLOW_ENCRYPTION_KEY: newKey() })).toEqual({
    code: 1,
    output: expect.stringMatching(
      /^WRONG Encryption key: .*\n {6}Put that key in.*Faults to mend: 2\.\n$/ms,
    ),
  });
});

test('servers that are down are named, with no password, and hold up only what needs them', async () => {
  const { port, pull } = await cableTo(Number(new URL(stack.apiUrl).port));
  pull();
  const address = `127.0.0.1:${port}`;
  const found = await findings({
    databaseUrl: `postgres://shop:hunter2@${address}/shop`,
    temporal: { ...stack.wiring.temporal, address },
    env: {
      TENDERFLOW_SMTP_URL: `smtp://shop:hunter2@${address}`,
      TENDERFLOW_PUBLIC_URL: `https://${address}`,
    },
  });
  expect(found).toMatchObject(
    matching({
      Postgres: /^wrong .*DATABASE_URL/,
      Temporal: /^wrong .*TEMPORAL_ADDRESS/,
      'Public URL': /^wrong .*cannot be reached/,
      Mail: /^wrong .*TENDERFLOW_SMTP_URL/,
      Worker: /^notTried .*"Temporal"/,
      Processors: /^notTried .*"Postgres"/,
    }),
  );
  expect(JSON.stringify(found)).not.toContain('hunter2');
});

test("an empty database, a missing namespace, and another server's page at the public URL", async () => {
  const { url } = await testServer(() => ({ body: 'Welcome!' }));
  expect(
    await findings({
      databaseUrl: await newDatabase('template0'),
      temporal: { ...stack.wiring.temporal, namespace: 'misspelt' },
      env: { TENDERFLOW_PUBLIC_URL: url },
    }),
  ).toMatchObject(
    matching({
      Postgres: /^ok/,
      Schema: /^wrong .*0001_merchants.*tenderflow migrate/,
      Temporal: /^wrong .*namespace create --namespace misspelt/,
      'Public URL': /^wrong .*answers 200, and not as the API does/,
    }),
  );
});

test('a new namespace has no search attributes and no worker, and an API on none is not ready', async () => {
  const namespace = unique('ns');
  await stack.temporal.workflowService.registerNamespace({
    namespace,
    workflowExecutionRetentionPeriod: { seconds: 86_400 },
  });
  const { temporal } = stack.wiring;
  const url = await stack.startApi({ temporal: { ...temporal, namespace: 'misspelt' } });
  const changes = {
    temporal: { ...temporal, namespace },
    env: { TENDERFLOW_PUBLIC_URL: url },
    options: { timeoutMs: 2000 },
  };
  await expect
    .poll(() => findings(changes))
    .toMatchObject(
      matching({
        'Search attributes':
          /^warning .*TenderflowMerchant, TenderflowOrder, TenderflowState.*Keyword/,
        Worker: /^wrong No worker polls/,
        Clocks: /^ok Postgres's and Temporal's/,
        'Public URL': /^wrong .*is not ready/,
      }),
    );
});

test('a clock that is off shows against every other', async () => {
  // The worker's is read at some moment of a wait, which a busy machine makes long.
  const { Clocks } = await findings({ clock: () => later(new Date(), -HOUR_MS) });
  expect(Clocks.match(/^wrong .* clock is 3[56]\d\d s ahead of/gm)).toHaveLength(3);
  expect((await findings({ clock: () => later(new Date(), HOUR_MS) })).Clocks).toMatch(
    /^wrong Postgres's clock is 3600 s behind.*NTP/,
  );
});

test('a worker with other settings: its database, its key, and no mail server', async () => {
  const own = await stackForTest();
  const { TENDERFLOW_SMTP_URL } = stack.wiring.settings;
  const changes = {
    databaseUrl: await newDatabase(),
    encryptionKey: newKey(),
    env: { TENDERFLOW_SMTP_URL },
  };
  expect(await findings(changes, own)).toMatchObject(
    matching({
      "Worker's settings": /^wrong .*this database.*\nwrong .*another TENDERFLOW_ENCRYPTION_KEY/,
      Mail: /^ok .*\nwarning The sender is at localhost.*\nwrong The worker/,
      Processors: /^warning None is active/,
    }),
  );
});

test('a rotation that is half done is a warning', async () => {
  await stack.shop();
  const env = { TENDERFLOW_OLD_ENCRYPTION_KEYS: [stack.wiring.encryptionKey] };
  expect(await findings({ encryptionKey: newKey(), env })).toMatchObject(
    matching({
      'Encryption key': /^warning .*tenderflow reencrypt/,
      "Worker's settings": /^warning/,
    }),
  );
});

test('a pooler in transaction mode needs a direct URL, to the same database', async () => {
  const direct = stack.wiring.databaseUrl;
  const databaseUrl = await behindPgBouncer(stack.lifetime, direct, { pool_mode: 'transaction' });
  const found = await Promise.all(
    [undefined, direct, await newDatabase()].map((directDatabaseUrl) =>
      findings({ databaseUrl, directDatabaseUrl }),
    ),
  );
  expect(found.map(({ Notifications }) => Notifications)).toEqual(
    [/^warning .*TENDERFLOW_DIRECT_DATABASE_URL/, /^ok/, /^wrong/].map((it) =>
      expect.stringMatching(it),
    ),
  );
});

test('a database that is read-only', async () => {
  const databaseUrl = await newDatabase();
  const name = sql.id(databaseUrl.split('/').pop());
  await runSql(
    stack.parts.database,
    sql`alter database ${name} set default_transaction_read_only = on`,
  );
  expect((await findings({ databaseUrl })).Postgres).toMatch(/^wrong It is read-only/);
});

test('each active processor is asked, whether or not it lists its movements', async () => {
  const shop = await stack.shop();
  const { user, ...secrets } = CREDENTIALS;
  const add = (name, urlPrefix, changes = {}) =>
    succeeded(
      shop.post('/v1/processors', {
        name,
        kind: 'externalPaymentService',
        settings: { urlPrefix, user },
        secrets,
        ...changes,
      }),
    );
  const sandbox = `${stack.sandboxUrl}/processor`;
  const [down, bare] = [await testServer(() => 'drop'), await testServer(() => 404)];
  // More than a page of them.
  for (let made = 0; made < 10; made += 1) await add(`retired${made}`, down.url, { active: false });
  await add('plain', sandbox);
  const { id } = await add('stale', sandbox, {
    secrets: { ...secrets, password: 'Changed-2-another!' },
  });
  await add('down', down.url);
  await add('bare', bare.url);
  const lines = (await findings()).Processors.split('\n').filter((it) =>
    it.includes(shop.merchantId),
  );
  expect(lines.map((it) => /^\w+ "\w+"/.exec(it)[0]).sort()).toEqual([
    'ok "plain"',
    'ok "sandbox"',
    'warning "bare"',
    'wrong "down"',
    'wrong "stale"',
  ]);
  expect(lines.join()).toContain(`Send the right \`secrets\` by \`PUT /v1/processors/${id}\``);
});

test('a port that does not speak TLS is named in plain words', async () => {
  const url = stack.apiUrl.replace('http:', 'https:');
  expect((await findings({ env: { TENDERFLOW_PUBLIC_URL: url } }))['Public URL']).toContain(
    'cannot be reached: It does not speak TLS on that port.',
  );
});
