import { execSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { FROM_SOURCE } from '../../bench/launch.ts';
import { recordedProcess, stopRecorded } from '../../cli/servers/processes.ts';
import { client, succeeded } from '../support/client.ts';
import { finished, tenderflow } from '../support/command.ts';
import { card } from '../support/shop.ts';

const SERVERS = ['postgres.pid', 'temporal.pid'];

function isRunning(pid) {
  try {
    return process.kill(pid, 0) && !/^Z/.test(execSync(`ps -o stat= -p ${pid}`).toString());
  } catch {
    return false;
  }
}

test('dev starts everything, survives a hard kill with its data, and stops every child', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'tenderflow-dev-'));
  onTestFinished(async () => {
    for (const name of SERVERS) await stopRecorded(join(folder, name));
    rmSync(folder, { recursive: true });
  });
  const env = { PORT: '0', TENDERFLOW_DATA_DIR: folder };
  const children = () => SERVERS.map((name) => recordedProcess(join(folder, name)));
  async function start() {
    const dev = tenderflow(['dev'], env);
    await expect.poll(() => dev.output, { timeout: 120_000 }).toContain('Ctrl-C');
    const info = JSON.parse(readFileSync(join(folder, 'dev.json'), 'utf8'));
    return { dev, info, api: client(info.apiUrl, info.apiKey) };
  }

  const first = await start();
  expect(first.info.users.map(({ role }) => role)).toEqual(['agent', 'supervisor', 'admin']);
  expect((await fetch(first.info.temporalUiUrl)).status).toBe(200);
  const [, pasted] = /-d '(.*)'/.exec(first.dev.output);
  const { id, orderId } = await succeeded(
    first.api.post('/v1/payments', { ...JSON.parse(pasted), tenders: [card()], capture: 'manual' }),
  );
  expect(await finished(['dev'], env)).toMatchObject({
    code: 1,
    output: expect.stringContaining('is in use by process'),
  });
  expect(await finished(['demo'], env)).toMatchObject({
    code: 0,
    output: expect.stringMatching(/Using the stack.*as they should be/s),
  });

  // Postgres dies with it, and Temporal is left behind: recovery has to cope with both.
  const orphans = children();
  first.dev.child.kill('SIGKILL');
  process.kill(orphans[0], 'SIGKILL');
  await first.dev.exited;

  const { dev, info, api } = await start();
  expect([info.apiKey, orphans.filter(isRunning)]).toEqual([first.info.apiKey, []]);
  await succeeded(api.post(`/v1/payments/${id}/captures`));
  await expect.poll(async () => (await api.read(`/v1/orders/${orderId}`)).paid).toBe('49.99');

  // With its site closed, the demo's appeasement is refused, which the demo must report.
  await succeeded(
    client(info.apiUrl, info.demo.apiKey).put('/v1/sites/default', {
      name: 'Closed',
      active: false,
    }),
  );
  expect(await finished(['demo'], env)).toMatchObject({
    code: 1,
    output: expect.stringContaining('✗'),
  });

  const running = children();
  expect(running.filter(isRunning)).toHaveLength(2);
  dev.child.kill('SIGINT');
  expect([
    await dev.exited,
    running.filter(isRunning),
    existsSync(join(folder, 'dev.json')),
  ]).toEqual([0, [], false]);
}, 300_000);

test('the demo starts a stack of its own if none is running', async () => {
  const env = { TENDERFLOW_DATA_DIR: join(tmpdir(), 'tenderflow-none') };
  // Always from the source, as `npm run demo` runs it.
  const { code, output } = await finished(['demo'], env, FROM_SOURCE);
  expect([code, output]).toEqual([
    0,
    expect.stringMatching(/just for the demo.*as they should be/s),
  ]);
}, 180_000);
