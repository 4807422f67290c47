/** The product as it is deployed: two APIs, two workers, Temporal and Postgres, each a process. */
import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import type { Lifetime } from '../../../cli/lifetime.ts';
import { freePort, LOOPBACK } from '../../../cli/listen.ts';
import { startPostgres } from '../../../cli/servers/postgres.ts';
import { type ServerProcess, startServer } from '../../../cli/servers/processes.ts';
import { startTemporal } from '../../../cli/servers/temporal.ts';
import type { Certificate } from './certificate.ts';
import { Supervised } from './supervised.ts';

const CHECKOUT = fileURLToPath(new URL('../../..', import.meta.url));
const TENDERFLOW = ['--import', 'tsx', 'cli/main.ts'];

export interface Cluster {
  processes: Supervised[];
  apiUrls: string[];
  databaseUrl: string;
  temporalAddress: string;
  encryptionKey: string;
}

export async function startCluster(
  lifetime: Lifetime,
  folder: string,
  trusted: Certificate,
): Promise<Cluster> {
  const processes: Supervised[] = [];
  const stopAll = (kinds: string[]): Promise<unknown> =>
    Promise.all(processes.filter(({ kind }) => kinds.includes(kind)).map((it) => it.stop()));
  lifetime.atEnd(() => stopAll(['postgres', 'temporal']));
  lifetime.atEnd(() => stopAll(['api', 'worker']));
  function supervise(kind: string, start: () => Promise<ServerProcess>): Promise<void> {
    const supervised = new Supervised(kind, start);
    processes.push(supervised);
    return supervised.ready();
  }

  const postgres = { folder, port: await freePort(), password: randomBytes(12).toString('hex') };
  const temporal = { folder, port: await freePort() };
  let databaseUrl = '';
  await Promise.all([
    supervise('postgres', async () => {
      const server = await startPostgres(postgres);
      databaseUrl ||= await server.database('tenderflow');
      return server;
    }),
    supervise('temporal', () => startTemporal(temporal)),
  ]);

  const temporalAddress = `${LOOPBACK}:${temporal.port}`;
  const encryptionKey = randomBytes(32).toString('base64');
  // Nothing is inherited, so that a shell's settings cannot point the run at a real system.
  const env = {
    HOST: LOOPBACK,
    NODE_EXTRA_CA_CERTS: trusted.path,
    DATABASE_URL: databaseUrl,
    TEMPORAL_ADDRESS: temporalAddress,
    TENDERFLOW_ENCRYPTION_KEY: encryptionKey,
    TENDERFLOW_ALLOWED_NETWORKS: `${LOOPBACK}/32`,
    TENDERFLOW_RATE_LIMIT: '0',
    TENDERFLOW_LOG_LEVEL: 'warn',
  };
  await promisify(execFile)(process.execPath, [...TENDERFLOW, 'migrate'], { cwd: CHECKOUT, env });

  let starts = 0;
  function run(command: string, readyWord: string, port = 0): Promise<ServerProcess> {
    starts += 1;
    const files = join(folder, `${command}-${starts}`);
    return startServer({
      name: `tenderflow ${command}`,
      files,
      command: process.execPath,
      args: [...TENDERFLOW, command],
      options: { cwd: CHECKOUT, env: { ...env, PORT: String(port) } },
      async probe() {
        const log = await readFile(`${files}.log`, 'utf8');
        if (!log.includes(readyWord)) throw new Error('It is still starting.');
      },
    });
  }
  const ports = [await freePort(), await freePort()];
  await Promise.all(
    ports.flatMap((port) => [
      supervise('api', () => run('api', 'is listening', port)),
      supervise('worker', () => run('worker', 'is polling')),
    ]),
  );
  const apiUrls = ports.map((port) => `http://${LOOPBACK}:${port}`);
  return { processes, apiUrls, databaseUrl, temporalAddress, encryptionKey };
}
