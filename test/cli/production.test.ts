import { randomBytes } from 'node:crypto';
import { connect, createServer } from 'node:net';
import { pipeline } from 'node:stream';
import { sql } from 'kysely';
import { expect, inject, onTestFinished, test } from 'vitest';
import { freePort } from '../../cli/listen.ts';
import { findExecutable } from '../../cli/servers/temporal-binaries.ts';
import { temporalSettings } from '../../cli/temporal-settings.ts';
import { finished, tenderflow } from '../support/command.ts';
import { scrape } from '../support/metrics.ts';
import { card } from '../support/shop.ts';
import { runSql } from '../support/sql.ts';
import { newDatabase, stackForTest } from '../support/stack.ts';

test('migrate applies each migration once', async () => {
  const env = { DATABASE_URL: await newDatabase('template0') };
  expect(await finished(['migrate'], env)).toEqual({
    code: 0,
    output: expect.stringContaining('Applied 0001_merchants, '),
  });
  expect(await finished(['migrate'], env)).toEqual({
    code: 0,
    output: 'The database is up to date.\n',
  });
});

const linesOf = ({ output }) => output.match(/^\{.*\}$/gm).map((line) => JSON.parse(line));

test('api and worker run as processes of their own, tell what they do, and stop on SIGTERM', async () => {
  const stack = await stackForTest({ worker: false });
  const { databaseUrl, encryptionKey, temporal } = stack.wiring;
  const metricsAddress = `127.0.0.1:${await freePort()}`;
  const env = {
    HOST: '127.0.0.1',
    PORT: '0',
    DATABASE_URL: databaseUrl,
    TEMPORAL_ADDRESS: temporal.address,
    TENDERFLOW_TASK_QUEUE: temporal.taskQueue,
    TENDERFLOW_ENCRYPTION_KEY: encryptionKey,
    TENDERFLOW_ALLOWED_NETWORKS: '127.0.0.1/32',
    TENDERFLOW_WAIT_MS: '30000',
    TENDERFLOW_LOG_LEVEL: 'info',
    TENDERFLOW_WORKER_METRICS_ADDRESS: metricsAddress,
  };
  const [api, worker] = [tenderflow(['api'], env), tenderflow(['worker'], env)];
  await expect
    .poll(() => api.output + worker.output, { timeout: 60_000 })
    .toMatch(/listening.*polling/s);
  const shop = (await stack.shop()).via(/http:\S+/.exec(api.output)[0]);

  // Two payments at once meet a step that fails, and a processor that drops its first replies.
  const { database } = stack.parts;
  await runSql(database, sql`alter table operations add constraint broken check (false)`);
  const paying = [await shop.order(), await shop.order()].map(async (orderId) => {
    const { body, headers } = await shop.post('/v1/payments', {
      orderId,
      tenders: [card('tok_lost_reply')],
    });
    expect(body.state).toBe('captured');
    return { paymentId: body.id, orderId, requestId: headers.get('x-request-id') };
  });
  await expect.poll(() => new Set(worker.output.match(/payment:pay_\w+/g)).size).toBe(2);
  await runSql(database, sql`alter table operations drop constraint broken`);
  for (const ids of await Promise.all(paying)) {
    const about = (command) =>
      linesOf(command).filter((line) => JSON.stringify(line).includes(ids.paymentId));
    const messages = () => new Set([...about(api), ...about(worker)].map(({ msg }) => msg));
    await expect
      .poll(messages)
      .toEqual(new Set(['Request', 'Activity failed', 'Processor call', 'Outcome unknown']));
    for (const line of [...about(api), ...about(worker)]) expect(line).toMatchObject(ids);
  }

  const metrics = await scrape(`http://${metricsAddress}`);
  const processor = { processor: shop.processorId, kind: 'externalPaymentService' };
  const calls = (labels) => metrics.sum('processor_calls_total', { ...processor, ...labels });
  expect([
    calls({ operation: 'authorize', outcome: 'unknown' }),
    calls({ operation: 'authorize', outcome: 'approved' }),
    calls({}),
    metrics.sum('processor_call_duration_seconds_bucket', { ...processor, le: '30' }),
  ]).toEqual([2, 2, 8, 8]);

  for (const { child } of [api, worker]) child.kill('SIGTERM');
  expect([await api.exited, await worker.exited]).toEqual([0, 0]);
}, 120_000);

test.each([
  [{ TENDERFLOW_ENCRYPTION_KEY: '' }, 'TENDERFLOW_ENCRYPTION_KEY must be set'],
  [
    { TENDERFLOW_ENCRYPTION_KEY: 'secret', PORT: 'http' },
    /PORT: must be a number.*must be 32 bytes/s,
  ],
])('api refuses to start with %j', async (changes, message) => {
  const { postgresUrl, temporalAddress } = inject('servers');
  const env = {
    DATABASE_URL: postgresUrl,
    TEMPORAL_ADDRESS: temporalAddress,
    TENDERFLOW_ENCRYPTION_KEY: randomBytes(32).toString('base64'),
  };
  expect(await finished(['api'], { ...env, ...changes })).toEqual({
    code: 1,
    output: expect.stringMatching(message),
  });
});

test.each(['api', 'worker', 'reencrypt'])(
  '%s names a missing migration, and a wrong key',
  async (command) => {
    const stack = await stackForTest({ worker: false });
    await stack.shop();
    const env = {
      HOST: '127.0.0.1',
      PORT: '0',
      TEMPORAL_ADDRESS: stack.wiring.temporal.address,
      TENDERFLOW_ENCRYPTION_KEY: randomBytes(32).toString('base64'),
    };
    const results = [];
    for (const DATABASE_URL of [await newDatabase('template0'), stack.wiring.databaseUrl])
      results.push(await finished([command], { ...env, DATABASE_URL }));
    expect(results).toEqual([
      { code: 1, output: expect.stringMatching(/^Run `tenderflow migrate` first/) },
      { code: 1, output: expect.stringMatching(/^The stored secrets open with neither/) },
    ]);
  },
);

test('a worker that starts before Temporal waits for it', async () => {
  const [port, [host, realPort]] = [await freePort(), inject('servers').temporalAddress.split(':')];
  const worker = tenderflow(['worker'], {
    DATABASE_URL: await newDatabase(),
    TEMPORAL_ADDRESS: `127.0.0.1:${port}`,
    TENDERFLOW_TASK_QUEUE: `late-${port}`,
    TENDERFLOW_ENCRYPTION_KEY: randomBytes(32).toString('base64'),
  });
  await expect.poll(() => worker.output, { timeout: 60_000 }).toContain('Waiting for Temporal');
  const relay = createServer((socket) => {
    const temporal = connect(Number(realPort), host);
    pipeline(socket, temporal, socket, () => {});
  }).listen(port, '127.0.0.1');
  onTestFinished(() => void relay.close());
  await expect.poll(() => worker.output, { timeout: 60_000 }).toContain('is polling');
}, 120_000);

test("Temporal's own variables choose TLS and the API key", () => {
  const read = (env) => temporalSettings('queue', { TEMPORAL_ADDRESS: '127.0.0.1:7233', ...env });
  expect(read({})).toMatchObject({ namespace: 'default', tls: false });
  expect(read({ TEMPORAL_API_KEY: 'k', TEMPORAL_NAMESPACE: 'n' })).toMatchObject({
    namespace: 'n',
    apiKey: 'k',
    tls: {},
  });
  expect(
    read({ TEMPORAL_TLS_CLIENT_CERT_DATA: 'c', TEMPORAL_TLS_CLIENT_KEY_DATA: 'k' }).tls
      .clientCertPair,
  ).toEqual({ crt: Buffer.from('c'), key: Buffer.from('k') });
  expect(() => read({ TEMPORAL_TLS_CLIENT_CERT_DATA: 'c' })).toThrow('must be set together');
});

test('a setting that names an executable goes first, and must exist', async () => {
  expect(await findExecutable('temporal', { TENDERFLOW_TEMPORAL_BIN: process.execPath })).toBe(
    process.execPath,
  );
  await expect(
    findExecutable('temporal', { TENDERFLOW_TEMPORAL_BIN: '/no/such/file' }),
  ).rejects.toThrow('does not exist');
});
