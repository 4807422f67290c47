/** The product as it is deployed: two APIs, two workers, Temporal and Postgres, each a process. */
import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { Lifetime } from '../../../cli/lifetime.ts';
import { freePort, LOOPBACK } from '../../../cli/listen.ts';
import { startPostgres } from '../../../cli/servers/postgres.ts';
import type { ServerProcess } from '../../../cli/servers/processes.ts';
import { startTemporal } from '../../../cli/servers/temporal.ts';
import { CHECKOUT, environmentFor, launch, type Servers } from '../../launch.ts';
import type { Certificate } from './certificate.ts';
import { Supervised } from './supervised.ts';

/** In place of the usual 30, so that the sweep also meets much work that is in good hands. */
const SWEEP_SECONDS = 3;

export interface Cluster extends Servers {
  processes: Supervised[];
  apiUrls: string[];
  /** Kills Temporal and deletes its database. Resolves before it has started again, empty. */
  loseTemporal(): Promise<void>;
}

export async function startCluster(
  lifetime: Lifetime,
  folder: string,
  trusted: Certificate,
  program: string[],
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
  const temporal = { folder: join(folder, 'temporal'), port: await freePort() };
  let databaseUrl = '';
  await Promise.all([
    supervise('postgres', async () => {
      const server = await startPostgres(postgres);
      databaseUrl ||= await server.database('tenderflow');
      return server;
    }),
    supervise('temporal', async () => {
      await mkdir(temporal.folder, { recursive: true });
      return startTemporal(temporal);
    }),
  ]);

  const servers = {
    databaseUrl,
    temporalAddress: `${LOOPBACK}:${temporal.port}`,
    encryptionKey: randomBytes(32).toString('base64'),
  };
  const env = {
    ...environmentFor(servers),
    NODE_EXTRA_CA_CERTS: trusted.path,
    TENDERFLOW_LOG_LEVEL: 'warn',
    TENDERFLOW_SWEEP_SECONDS: String(SWEEP_SECONDS),
  };
  await promisify(execFile)(process.execPath, [...program, 'migrate'], { cwd: CHECKOUT, env });

  let starts = 0;
  function run(command: 'api' | 'worker', port = 0): Promise<ServerProcess> {
    starts += 1;
    return launch(program, command, join(folder, `${command}-${starts}`), {
      ...env,
      PORT: String(port),
    });
  }
  const ports = [await freePort(), await freePort()];
  await Promise.all(
    ports.flatMap((port) => [
      supervise('api', () => run('api', port)),
      supervise('worker', () => run('worker')),
    ]),
  );
  return {
    ...servers,
    processes,
    apiUrls: ports.map((port) => `http://${LOOPBACK}:${port}`),
    async loseTemporal() {
      const server = processes.find(({ kind }) => kind === 'temporal');
      await server?.kill(0, () => rm(temporal.folder, { recursive: true }));
    },
  };
}
