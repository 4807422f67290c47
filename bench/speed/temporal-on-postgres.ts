/** Temporal's production server, which keeps its state in the benchmark's own Postgres. */
import { execFile } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Connection } from '@temporalio/client';
import { msToTs } from '@temporalio/common';
import { freePort, LOOPBACK } from '../../cli/listen.ts';
import type { RunningPostgres } from '../../cli/servers/postgres.ts';
import { type ServerProcess, startServer } from '../../cli/servers/processes.ts';

const NAMESPACE = { namespace: 'default' };

/** The same two that `tenderflow dev` sets. */
const TUNING = {
  'history.transferProcessorMaxPollRPS': [{ value: 1000 }],
  'system.enableActivityEagerExecution': [{ value: true }],
};

async function store(bin: string, postgres: RunningPostgres, schema: string): Promise<object> {
  const { hostname, port, username: user, password } = new URL(await postgres.database(schema));
  const access = { pl: 'postgres12', ep: hostname, port, user, password, db: schema };
  const flags = Object.entries(access).map(([name, value]) => `--${name}=${value}`);
  for (const command of [
    ['setup-schema', '-v', '0.0'],
    ['update-schema', '--schema-name', `postgresql/v12/${schema}`],
  ])
    await promisify(execFile)(join(bin, 'sql'), [...flags, ...command], { env: {} });
  const address = { connectAddr: `${hostname}:${port}`, connectProtocol: 'tcp' };
  const pool = { maxConns: 10, maxIdleConns: 10 };
  return {
    sql: { pluginName: access.pl, databaseName: schema, user, password, ...address, ...pool },
  };
}

/** Temporal stores a membership port as a `smallint`, so it has to be a low one. */
async function service(grpcPort: number, membershipPort: number): Promise<object> {
  return {
    rpc: { grpcPort, membershipPort: await freePort(membershipPort), bindOnLocalHost: true },
  };
}

/** `bin` is a folder with the `server` and `sql` commands of go.temporal.io/server. */
export async function startTemporalOnPostgres(
  bin: string,
  folder: string,
  postgres: RunningPostgres,
): Promise<ServerProcess & { address: string }> {
  const [files, port] = [join(folder, 'temporal'), await freePort()];
  const address = `${LOOPBACK}:${port}`;
  const cluster = { enabled: true, initialFailoverVersion: 1, rpcAddress: address };
  const config = {
    log: { stdout: true, level: 'warn' },
    persistence: {
      defaultStore: 'temporal',
      visibilityStore: 'visibility',
      numHistoryShards: 4,
      datastores: {
        temporal: await store(bin, postgres, 'temporal'),
        visibility: await store(bin, postgres, 'visibility'),
      },
    },
    global: { membership: { broadcastAddress: LOOPBACK } },
    services: {
      frontend: await service(port, 6933),
      history: await service(await freePort(), 6934),
      matching: await service(await freePort(), 6935),
      worker: await service(await freePort(), 6939),
    },
    clusterMetadata: {
      failoverVersionIncrement: 10,
      masterClusterName: 'active',
      currentClusterName: 'active',
      clusterInformation: { active: cluster },
    },
    dynamicConfigClient: { filepath: `${files}-tuning.yaml`, pollInterval: '60s' },
  };
  // JSON is YAML too.
  await writeFile(`${files}.yaml`, JSON.stringify(config));
  await writeFile(`${files}-tuning.yaml`, JSON.stringify(TUNING));
  const server = await startServer({
    name: 'Temporal',
    files,
    command: join(bin, 'server'),
    args: ['--config-file', `${files}.yaml`, '--allow-no-auth', 'start'],
    options: { env: {} },
    probe: () => openNamespace(address),
  });
  return { ...server, address };
}

/** Rejects until the namespace exists and every service has heard of it. */
async function openNamespace(address: string): Promise<void> {
  const connection = Connection.lazy({ address, interceptors: [] });
  const { workflowService: temporal } = connection;
  const retention = { workflowExecutionRetentionPeriod: msToTs('1 day') };
  await connection
    .withDeadline(Date.now() + 5000, async () => {
      await temporal
        .describeNamespace(NAMESPACE)
        .catch(() => temporal.registerNamespace({ ...NAMESPACE, ...retention }));
      await temporal.describeTaskQueue({ ...NAMESPACE, taskQueue: { name: 'tenderflow' } });
    })
    .finally(() => connection.close());
}
