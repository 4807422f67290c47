import { randomBytes } from 'node:crypto';
import { connect, createServer } from 'node:net';
import { pipeline } from 'node:stream';
import { expect, inject, onTestFinished, test } from 'vitest';
import { freePort } from '../../cli/listen.ts';
import { findExecutable } from '../../cli/servers/temporal-binaries.ts';
import { temporalSettings } from '../../cli/temporal-settings.ts';
import { finished, tenderflow } from '../support/command.ts';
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

test('api and worker run as processes of their own, and stop on SIGTERM', async () => {
  const stack = await stackForTest({ worker: false });
  const { databaseUrl, encryptionKey, temporal } = stack.wiring;
  const env = {
    HOST: '127.0.0.1',
    PORT: '0',
    DATABASE_URL: databaseUrl,
    TEMPORAL_ADDRESS: temporal.address,
    TENDERFLOW_TASK_QUEUE: temporal.taskQueue,
    TENDERFLOW_ENCRYPTION_KEY: encryptionKey,
    TENDERFLOW_ALLOWED_NETWORKS: '127.0.0.1/32',
    TENDERFLOW_WAIT_MS: '30000',
  };
  const [api, worker] = [tenderflow(['api'], env), tenderflow(['worker'], env)];
  await expect
    .poll(() => api.output + worker.output, { timeout: 60_000 })
    .toMatch(/listening.*polling/s);
  await (await stack.shop()).via(/http:\S+/.exec(api.output)[0]).paidOrder();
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
