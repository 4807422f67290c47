/** The services of `compose.yaml`, as processes on loopback, with mutual TLS added to Temporal. */

import { execFile, execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Lifetime } from '../../cli/lifetime.ts';
import { freePort, LOOPBACK } from '../../cli/listen.ts';
import type { RunningPostgres } from '../../cli/servers/postgres.ts';
import { startPostgres } from '../../cli/servers/postgres.ts';
import type { ServerProcess } from '../../cli/servers/processes.ts';
import { startServer } from '../../cli/servers/processes.ts';
import { required } from '../../core/refusal.ts';
import { BUILT, CHECKOUT, launch } from '../launch.ts';

type Environment = Record<string, string>;

interface Compose {
  services: Record<string, { command?: string[]; environment: Record<string, string | null> }>;
  configs: Record<string, { content: string }>;
}

export interface Services {
  databaseUrl: string;
  sandboxDatabaseUrl: string;
  encryptionKey: string;
  /** Runs one of the services that end by themselves, and throws if it fails. */
  runScript(name: 'temporal-schema' | 'temporal-namespace'): void;
  /** Runs a `tenderflow` command with the API's settings. */
  tenderflow(args: string[], changes?: Environment): Promise<{ isOk: boolean; output: string }>;
  startTemporal(): Promise<ServerProcess>;
  start(name: 'api' | 'worker', changes: Environment): Promise<ServerProcess>;
}

/** Temporal stores its ports as small integers, so they cannot be any that happen to be free. */
const PORTS = {
  FRONTEND_GRPC_PORT: '17233',
  FRONTEND_HTTP_PORT: '17243',
  HISTORY_GRPC_PORT: '17234',
  MATCHING_GRPC_PORT: '17235',
  WORKER_GRPC_PORT: '17239',
  FRONTEND_MEMBERSHIP_PORT: '16933',
  HISTORY_MEMBERSHIP_PORT: '16934',
  MATCHING_MEMBERSHIP_PORT: '16935',
  WORKER_MEMBERSHIP_PORT: '16939',
};

function readCompose(secrets: Environment): Compose {
  const args = ['--env-file', '/dev/null', 'config', '--format', 'json'];
  const env = { PATH: process.env.PATH, ...secrets };
  const text = execFileSync('docker-compose', args, { cwd: CHECKOUT, env, encoding: 'utf8' });
  return JSON.parse(text.replaceAll('$$', '$'));
}

/** An authority, and a certificate from it for the server and one for its clients. */
function makeCertificates(folder: string): { server: Environment; client: Environment } {
  const at = (name: string): string => join(folder, name);
  const make = (name: string, more = ''): void => {
    const args = `req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=${name} -keyout ${name}.key -out ${name}.pem`;
    execFileSync('openssl', `${args}${more}`.split(' '), { cwd: folder, stdio: 'ignore' });
  };
  make('ca');
  for (const name of ['temporal', 'tenderflow'])
    make(
      name,
      ` -CA ca.pem -CAkey ca.key -addext basicConstraints=CA:false -addext subjectAltName=DNS:${name}`,
    );
  return {
    server: {
      TEMPORAL_TLS_REQUIRE_CLIENT_AUTH: 'true',
      TEMPORAL_TLS_SERVER_CA_CERT: at('ca.pem'),
      TEMPORAL_TLS_CLIENT1_CA_CERT: at('ca.pem'),
      TEMPORAL_TLS_CLIENT2_CA_CERT: at('ca.pem'),
      TEMPORAL_TLS_SERVER_CERT: at('temporal.pem'),
      TEMPORAL_TLS_SERVER_KEY: at('temporal.key'),
      TEMPORAL_TLS_FRONTEND_CERT: at('temporal.pem'),
      TEMPORAL_TLS_FRONTEND_KEY: at('temporal.key'),
      TEMPORAL_TLS_INTERNODE_SERVER_NAME: 'temporal',
      TEMPORAL_TLS_FRONTEND_SERVER_NAME: 'temporal',
    },
    client: {
      TEMPORAL_ADDRESS: `${LOOPBACK}:${PORTS.FRONTEND_GRPC_PORT}`,
      TEMPORAL_TLS_SERVER_NAME: 'temporal',
      TEMPORAL_TLS_SERVER_CA_CERT_PATH: at('ca.pem'),
      TEMPORAL_TLS_CLIENT_CERT_PATH: at('tenderflow.pem'),
      TEMPORAL_TLS_CLIENT_KEY_PATH: at('tenderflow.key'),
    },
  };
}

async function postgresIn(
  lifetime: Lifetime,
  folder: string,
  password: string,
): Promise<RunningPostgres & { port: string }> {
  mkdirSync(folder);
  const port = await freePort();
  const server = await startPostgres({ folder, port, password });
  lifetime.atEnd(server.stop);
  return { ...server, port: String(port) };
}

export async function prepareServices(lifetime: Lifetime, folder: string): Promise<Services> {
  const secrets = {
    POSTGRES_PASSWORD: randomBytes(8).toString('hex'),
    TEMPORAL_POSTGRES_PASSWORD: randomBytes(8).toString('hex'),
    TENDERFLOW_ENCRYPTION_KEY: randomBytes(32).toString('base64'),
  };
  const { services, configs } = readCompose(secrets);
  const ours = await postgresIn(lifetime, join(folder, 'ours'), secrets.POSTGRES_PASSWORD);
  const { port } = await postgresIn(
    lifetime,
    join(folder, 'theirs'),
    secrets.TEMPORAL_POSTGRES_PASSWORD,
  );
  const [databaseUrl, tls] = [await ours.database('tenderflow'), makeCertificates(folder)];
  const tuning = join(folder, 'tuning.yaml');
  writeFileSync(tuning, required(configs['temporal-tuning'], 'tuning').content);

  // All that differs from the file: where things are, and TLS.
  const moved = {
    DATABASE_URL: databaseUrl,
    HOST: LOOPBACK,
    TENDERFLOW_ALLOWED_NETWORKS: `${LOOPBACK}/32`,
    TENDERFLOW_WORKER_METRICS_ADDRESS: `${LOOPBACK}:${await freePort()}`,
    SQL_HOST: LOOPBACK,
    SQL_PORT: port,
    POSTGRES_SEEDS: LOOPBACK,
    DB_PORT: port,
    BIND_ON_IP: LOOPBACK,
    DYNAMIC_CONFIG_FILE_PATH: tuning,
    ...PORTS,
  };
  const envOf = (name: string, changes: Environment = {}): Environment => {
    const given = Object.entries(services[name]?.environment ?? {});
    return {
      PATH: process.env.PATH ?? '',
      HOME: folder,
      ...Object.fromEntries(given.map(([key, value]) => [key, value ?? ''])),
      ...moved,
      ...(name === 'temporal' ? tls.server : tls.client),
      ...changes,
    };
  };
  const owned = (server: ServerProcess): ServerProcess => {
    lifetime.atEnd(server.stop);
    return server;
  };
  return {
    databaseUrl,
    sandboxDatabaseUrl: await ours.database('sandbox'),
    encryptionKey: secrets.TENDERFLOW_ENCRYPTION_KEY,
    runScript(name) {
      const script = required(services[name]?.command, name);
      execFileSync('sh', ['-ec', ...script], { env: envOf(name), stdio: 'pipe' });
    },
    tenderflow: (args, changes) =>
      new Promise((resolve) => {
        const options = { cwd: CHECKOUT, env: envOf('api', changes) };
        execFile(process.execPath, [...BUILT, ...args], options, (error, stdout, stderr) =>
          resolve({ isOk: !error, output: stdout + stderr }),
        );
      }),
    startTemporal: () =>
      startServer({
        name: 'Temporal',
        files: join(folder, 'temporal'),
        command: 'temporal-server',
        args: ['start'],
        options: { env: envOf('temporal') },
        // As in Compose, whatever comes next does its own waiting.
        probe: async () => {},
      }).then(owned),
    start: (name, changes) =>
      launch(BUILT, name, join(folder, name), envOf(name, changes)).then(owned),
  };
}
