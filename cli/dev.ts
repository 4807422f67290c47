import { LOOPBACK_NETWORKS } from '../connectors/http/address-policy.ts';
import { migrate } from '../db/schema/migrate.ts';
import { merchantExists } from '../db/settings/merchants.ts';
import { openSandbox } from '../sandbox/index.ts';
import {
  newPassword,
  pointAtSandbox,
  type SeededMerchant,
  seedMerchant,
  seedOrder,
} from '../sandbox/seed.ts';
import { wireApi } from './api.ts';
import { DataFolder, type DevInfo, type DevState } from './data-folder.ts';
import type { Lifetime } from './lifetime.ts';
import { freePort, type Listener, LOOPBACK, listen, listenPreferring } from './listen.ts';
import { startPostgres } from './servers/postgres.ts';
import { type ServerProcess, stopRecorded } from './servers/processes.ts';
import { startTemporal } from './servers/temporal.ts';
import { DEFAULT_PORT, type Settings } from './settings.ts';
import { connect, type Parts, type Wiring } from './wiring.ts';
import { wireWorker } from './worker.ts';

export async function runDev(lifetime: Lifetime, settings: Settings): Promise<void> {
  const { info, sampleOrderId } = await startStack(lifetime, settings);
  console.log(banner(info, sampleOrderId));
  await lifetime.ended();
  console.log('Stopping…');
}

export async function startStack(
  lifetime: Lifetime,
  given: Settings,
): Promise<{ info: DevInfo; sampleOrderId: string }> {
  const settings = {
    ...given,
    TENDERFLOW_ALLOWED_NETWORKS: [...given.TENDERFLOW_ALLOWED_NETWORKS, ...LOOPBACK_NETWORKS],
  };
  const folder = new DataFolder(settings.TENDERFLOW_DATA_DIR);
  await folder.claim(lifetime);
  const state = await folder.readState();
  const api = await listen(settings.PORT ?? DEFAULT_PORT);
  const sandbox = await listenPreferring(state.ports.sandbox);
  lifetime.atEnd(() => Promise.all([api.close(), sandbox.close()]));

  const { databaseUrl, sandboxDatabaseUrl, address } = await startServers(
    lifetime,
    folder,
    state,
    settings,
    sandbox,
  );
  lifetime.signal.throwIfAborted();
  await migrate(databaseUrl);
  const { app, close, smtpUrl, storefront } = await openSandbox(sandboxDatabaseUrl, api.url);
  lifetime.atEnd(close);
  sandbox.serve(app);
  settings.TENDERFLOW_SMTP_URL ??= smtpUrl;
  const temporalUiUrl = `http://${LOOPBACK}:${state.ports.temporalUi}`;
  settings.TENDERFLOW_TEMPORAL_UI_URL = temporalUiUrl;
  const temporal = { address, namespace: 'default', taskQueue: settings.TENDERFLOW_TASK_QUEUE };
  const wiring: Wiring = {
    settings,
    dev: true,
    databaseUrl,
    temporal,
    encryptionKey: state.encryptionKey,
  };
  const parts = connect(lifetime, wiring);
  const { shop, demo, seller, sampleOrderId } = await seed(parts, folder, state, sandbox.url);

  await wireWorker(lifetime, wiring);
  api.serve(wireApi(lifetime, wiring, parts));
  // Closed first as well as last, so that requests in flight finish while the rest still runs.
  lifetime.atEnd(() => api.close());

  await storefront.open(seller.apiKey, `${sandbox.url}/shop`);

  const info = {
    apiUrl: api.url,
    ...shop,
    temporalAddress: address,
    temporalUiUrl,
    databaseUrl,
    sandboxUrl: sandbox.url,
    demo,
  };
  await folder.write('dev.json', info);
  lifetime.atEnd(() => folder.forget('dev.json'));
  return { info, sampleOrderId };
}

async function startServers(
  lifetime: Lifetime,
  folder: DataFolder,
  state: DevState,
  settings: Settings,
  sandbox: Listener,
): Promise<{ databaseUrl: string; sandboxDatabaseUrl: string; address: string }> {
  // Servers that a hard kill left behind still hold the ports that we would like back.
  await Promise.all(
    ['postgres', 'temporal'].map((name) => stopRecorded(`${folder.path}/${name}.pid`)),
  );
  // Only the stack on the default port asks for Temporal's usual ports, so two never race for them.
  const usual = settings.PORT === undefined ? { temporal: 7233, temporalUi: 8233 } : {};
  const wanted = { ...usual, ...state.ports };
  const ports = {
    sandbox: sandbox.port,
    postgres: await freePort(wanted.postgres),
    temporal: await freePort(wanted.temporal),
    temporalUi: await freePort(wanted.temporalUi),
  };
  state.ports = ports;
  await folder.write('state.json', state);

  const own = async <Server extends ServerProcess>(starting: Promise<Server>): Promise<Server> => {
    const server = await starting;
    lifetime.atEnd(server.stop);
    void server.died.then((error) => lifetime.end(error));
    return server;
  };
  const postgres = await own(
    startPostgres({ folder: folder.path, port: ports.postgres, password: state.postgresPassword }),
  );
  const { address } = await own(
    startTemporal({ folder: folder.path, port: ports.temporal, uiPort: ports.temporalUi }),
  );
  return {
    address,
    databaseUrl: await postgres.database('tenderflow'),
    sandboxDatabaseUrl: await postgres.database('sandbox'),
  };
}

async function seed(
  { database, vault }: Parts,
  folder: DataFolder,
  state: DevState,
  sandboxUrl: string,
): Promise<Record<'shop' | 'demo' | 'seller', SeededMerchant> & { sampleOrderId: string }> {
  return database.transaction(async (tx) => {
    let { shop, demo, seller } = state;
    // The credentials are saved before the commit, so a kill in between leaves ones that match nothing.
    if (!shop || !demo || !seller || !(await merchantExists(tx, shop.merchantId))) {
      shop = await seedMerchant(tx, 'Sample shop', '', await newPassword());
      demo = await seedMerchant(tx, 'Demo shop', 'demo-', await newPassword());
      seller = await seedMerchant(tx, 'Storefront', 'shop-', await newPassword());
      await folder.write('state.json', { ...state, shop, demo, seller });
    }
    for (const { merchantId } of [shop, demo, seller]) {
      await pointAtSandbox(tx, vault, merchantId, `${sandboxUrl}/processor`);
    }
    return { shop, demo, seller, sampleOrderId: await seedOrder(tx, shop.merchantId) };
  });
}

function banner(info: DevInfo, orderId: string): string {
  const payment = { orderId, tenders: [{ type: 'card', token: 'tok_ok' }] };
  return `
Tenderflow is ready.

  API          ${info.apiUrl}   (reference at /docs)
  Console      ${info.apiUrl}/console
  Temporal UI  ${info.temporalUiUrl}
  Sandbox      ${info.sandboxUrl}/processor/dashboard
  Sample shop  ${info.sandboxUrl}/shop
  Mail         ${info.sandboxUrl}/mail
  Postgres     ${info.databaseUrl}
  API key      ${info.apiKey}
  Users        ${info.users.map(({ username }) => username).join(', ')}   (password ${info.users[0]?.password})

Pay the sample order:

  curl ${info.apiUrl}/v1/payments \\
    -H 'Authorization: Bearer ${info.apiKey}' \\
    -H 'Content-Type: application/json' \\
    -d '${JSON.stringify(payment)}'

Ctrl-C stops everything. The data is kept.`;
}
