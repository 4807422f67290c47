/** As much of `compose.yaml` as can be run without Docker. docs/operations.md says what it needs. */

import assert from 'node:assert/strict';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pino } from 'pino';
import { Lifetime } from '../../cli/lifetime.ts';
import { freePort, LOOPBACK, listen } from '../../cli/listen.ts';
import type { ServerProcess } from '../../cli/servers/processes.ts';
import { MINUTE_MS, SECOND_MS } from '../../core/time.ts';
import { Database } from '../../db/client/database.ts';
import { Vault } from '../../db/secrets.ts';
import { openSandbox } from '../../sandbox/index.ts';
import { newPassword, pointAtSandbox, seedMerchant } from '../../sandbox/seed.ts';
import { prepareServices, type Services } from './services.ts';

const PAYMENTS = 20;

type Send = (method: string, path: string, body?: object) => Promise<{ id: string; state: string }>;

async function until(what: string, holds: () => Promise<boolean>): Promise<void> {
  const deadline = Date.now() + 3 * MINUTE_MS;
  while (!(await holds())) {
    assert(Date.now() < deadline, `Never true: ${what}`);
    await sleep(SECOND_MS);
  }
  console.log(`ok    ${what}`);
}

/** A merchant whose processor is the sandbox's, which production would not accept over plain http. */
async function openShop(lifetime: Lifetime, services: Services, apiUrl: string): Promise<Send> {
  const listener = await listen(0);
  const sandbox = await openSandbox(services.sandboxDatabaseUrl, apiUrl);
  listener.serve(sandbox.app);
  lifetime.atEnd(() => listener.close().then(sandbox.close));
  const database = new Database({
    url: services.databaseUrl,
    poolSize: 2,
    clock: () => new Date(),
    send: async () => {},
    log: pino({ level: 'silent' }),
  });
  lifetime.atEnd(() => database.close());
  const password = await newPassword();
  const { merchantId, apiKey } = await database.transaction((tx) =>
    seedMerchant(tx, 'Shop', '', password),
  );
  await pointAtSandbox(
    database,
    new Vault(services.encryptionKey),
    merchantId,
    `${listener.url}/processor`,
  );
  return async (method, path, body) => {
    const headers = { authorization: `Bearer ${apiKey}` };
    const response = await fetch(apiUrl + path, { method, headers, body: JSON.stringify(body) });
    const text = await response.text();
    assert(response.ok, `${method} ${path}: ${text}`);
    return JSON.parse(text);
  };
}

async function authorize(send: Send, orderId: string): Promise<string> {
  const lines = [{ id: '1', name: 'Lamp', quantity: 1, unitPrice: '10.00' }];
  await send('PUT', `/v1/orders/${orderId}`, { currency: 'USD', lines });
  const tenders = [{ type: 'card', token: 'tok_ok' }];
  return (await send('POST', '/v1/payments', { orderId, tenders, capture: 'manual' })).id;
}

async function tryCompose(lifetime: Lifetime, folder: string): Promise<void> {
  const services = await prepareServices(lifetime, folder);
  const up = async (): Promise<ServerProcess> => {
    services.runScript('temporal-schema');
    const temporal = await services.startTemporal();
    services.runScript('temporal-namespace');
    assert((await services.tenderflow(['migrate'])).isOk);
    return temporal;
  };
  const temporal = await up();
  const PORT = String(await freePort());
  const apiUrl = `http://${LOOPBACK}:${PORT}`;
  await Promise.all([services.start('api', { PORT }), services.start('worker', {})]);
  const send = await openShop(lifetime, services, apiUrl);
  const metrics = async (): Promise<string> => (await fetch(`${apiUrl}/metrics`)).text();

  const ids = await Promise.all(
    Array.from({ length: PAYMENTS }, (_, at) => authorize(send, `o${at}`)),
  );
  const allAre = (state: string) => async (): Promise<boolean> =>
    (await Promise.all(ids.map((id) => send('GET', `/v1/payments/${id}`)))).every(
      (it) => it.state === state,
    );
  await until(`${PAYMENTS} payments are authorized`, allAre('authorized'));
  await until('The sweep has run', async () =>
    /sweep_finished_timestamp_seconds [1-9]/.test(await metrics()),
  );
  const log = await readFile(join(folder, 'worker.log'), 'utf8');
  assert.deepEqual(log.match(/^\{"level":[45]0.*/gm), null, 'The worker has complained.');

  const doctor = await services.tenderflow(['doctor']);
  console.log(doctor.output);
  assert(doctor.isOk && doctor.output.includes('ok    Search attributes'));
  const noCertificate = { TEMPORAL_TLS_CLIENT_CERT_PATH: '', TEMPORAL_TLS_CLIENT_KEY_PATH: '' };
  const { output } = await services.tenderflow(['doctor'], noCertificate);
  assert.match(output, /^WRONG Temporal/m);
  console.log('ok    Temporal refuses a client that has no certificate');

  process.kill(temporal.pid, 'SIGKILL');
  await up();
  await until('Temporal is back from a kill, and a worker polls', async () =>
    /workers_polling\{type="workflow"\} 1/.test(await metrics()),
  );
  for (const id of ids) await send('POST', `/v1/payments/${id}/captures`, {});
  await until(`${PAYMENTS} payments are captured`, allAre('captured'));
  assert((await services.tenderflow(['check-ledger'])).isOk);
  console.log('ok    The ledger is sound');
}

const lifetime = new Lifetime();
const folder = await mkdtemp(join(tmpdir(), 'tenderflow-compose-'));
console.log(`The logs are in ${folder}, and stay there if this fails.`);
await tryCompose(lifetime, folder).finally(() => lifetime.stopAll());
await rm(folder, { recursive: true });
