/** The peer: Medusa with its built-in payment provider, installed into the run's temporary folder. */
import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { DemoClient, type Json } from '../../cli/demo/client.ts';
import type { Lifetime } from '../../cli/lifetime.ts';
import { freePort, LOOPBACK } from '../../cli/listen.ts';
import { startServer } from '../../cli/servers/processes.ts';
import type { Operation } from './measure.ts';
import type { System } from './system.ts';

const MEDUSA_VERSION = '2.21.2';
const PACKAGES = ['medusa', 'framework', 'cli'].map(
  (name) => `@medusajs/${name}@${MEDUSA_VERSION}`,
);
const CLI = 'node_modules/@medusajs/cli/cli.js';

const configOf = (databaseUrl: string): string => {
  const http = { storeCors: '', adminCors: '', authCors: '' };
  const secrets = { jwtSecret: randomUUID(), cookieSecret: randomUUID() };
  const config = {
    admin: { disable: true },
    projectConfig: { databaseUrl, http: { ...http, ...secrets } },
  };
  return `module.exports = require('@medusajs/framework/utils').defineConfig(${JSON.stringify(config)});`;
};

/** Its API makes an order only from a cart or a draft, so they are made by its order module. */
const orderScript = (count: number): string => `
  exports.default = async ({ container }) => {
    const items = [{ title: 'Lamp', quantity: 1, unit_price: 100 }];
    const drafts = Array.from({ length: ${count} }, () => ({ currency_code: 'usd', items }));
    const orders = await container.resolve('order').createOrders(drafts);
    require('node:fs').writeFileSync('orders.json', JSON.stringify(orders.map(({ id }) => id)));
  };`;

export interface Peer {
  pid: number;
  payment: Operation;
  /** Uses what the payments paid. */
  refund: Operation;
}

export async function startMedusa(
  lifetime: Lifetime,
  system: System,
  orders: number,
): Promise<Peer> {
  const cwd = join(system.folder, 'medusa');
  const options = {
    cwd,
    env: { NODE_ENV: 'production', MEDUSA_DISABLE_TELEMETRY: 'true', HOME: cwd },
  };
  const medusa = (...args: string[]): Promise<unknown> =>
    promisify(execFile)(process.execPath, [CLI, ...args], options);
  console.log(`Installing Medusa ${MEDUSA_VERSION}…`);
  await mkdir(cwd);
  await writeFile(join(cwd, 'package.json'), '{ "name": "peer", "private": true }');
  await promisify(execFile)('npm', ['install', '--ignore-scripts', '--no-audit', ...PACKAGES], {
    cwd,
  });
  await writeFile(
    join(cwd, 'medusa-config.js'),
    configOf(await system.postgres.database('medusa')),
  );
  await writeFile(join(cwd, 'orders.js'), orderScript(orders));
  const user = { email: 'benchmark@example.com', password: randomUUID() };
  await medusa('db:migrate');
  await medusa('user', '--email', user.email, '--password', user.password);
  await medusa('exec', './orders.js');

  const port = await freePort();
  const url = `http://${LOOPBACK}:${port}`;
  const signIn = (): Promise<Json> =>
    new DemoClient(url, '').call('POST /auth/user/emailpass', user);
  const { pid, stop } = await startServer({
    name: 'Medusa',
    files: cwd,
    command: process.execPath,
    args: [CLI, 'start', '--host', LOOPBACK, '--port', String(port)],
    options,
    probe: signIn,
  });
  lifetime.atEnd(stop);
  const orderIds = JSON.parse(await readFile(join(cwd, 'orders.json'), 'utf8'));
  return { pid, ...operationsOf(new DemoClient(url, (await signIn()).token), orderIds) };
}

function operationsOf(api: DemoClient, orderIds: string[]): Omit<Peer, 'pid'> {
  // Listed anew once more have been made.
  let paid: Promise<Json> | undefined;
  const refunded = new Set<string>();
  const everyPayment = `GET /admin/payments?fields=id&limit=${orderIds.length}`;
  return {
    payment: {
      name: "Medusa's payment",
      database: 'medusa',
      async prepare() {
        paid = undefined;
        const order = { order_id: orderIds.pop() };
        return async () => {
          const opened = await api.call('POST /admin/payment-collections', {
            ...order,
            amount: 100,
          });
          const path = `/admin/payment-collections/${opened.payment_collection.id}/mark-as-paid`;
          const { status } = (await api.call(`POST ${path}`, order)).payment_collection;
          if (status !== 'completed') throw new Error(`Medusa's payment ended as ${status}.`);
        };
      },
    },
    refund: {
      name: "Medusa's refund",
      database: 'medusa',
      async prepare() {
        paid ??= api.call(everyPayment);
        const { id } = (await paid).payments.find((it: Json) => !refunded.has(it.id));
        refunded.add(id);
        return async () => {
          const { payment } = await api.call(`POST /admin/payments/${id}/refund`, { amount: 5 });
          if (payment.refunds.length !== 1) throw new Error("Medusa's payment has no refund.");
        };
      },
    },
  };
}
