/** The built product as it is deployed, one API and one worker, on servers that are thrown away. */
import { randomBytes } from 'node:crypto';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import pg from 'pg';
import { Lifetime } from '../../cli/lifetime.ts';
import { freePort, LOOPBACK, listen } from '../../cli/listen.ts';
import { type RunningPostgres, startPostgres } from '../../cli/servers/postgres.ts';
import { startServer } from '../../cli/servers/processes.ts';
import { startTemporal } from '../../cli/servers/temporal.ts';
import { readSettings } from '../../cli/settings.ts';
import { connect, type Parts } from '../../cli/wiring.ts';
import { migrate } from '../../db/migrate.ts';
import { sql } from '../../db/sql.ts';
import { openSandbox } from '../../sandbox/index.ts';

export interface System extends Pick<Parts, 'database' | 'vault'> {
  apiUrl: string;
  sandboxUrl: string;
  temporalAddress: string;
  temporal: Client;
  pids: Record<'api' | 'worker' | 'temporal', number>;
}

/** Postgres loads the extension that counts statements only as it starts. */
async function startCountingPostgres(folder: string): Promise<RunningPostgres> {
  const options = { folder, port: await freePort(), password: randomBytes(12).toString('hex') };
  const first = await startPostgres(options);
  try {
    const client = new pg.Client(await first.database('postgres'));
    await client.connect();
    await client.query('alter system set shared_preload_libraries = pg_stat_statements');
    await client.end();
  } finally {
    await first.stop();
  }
  return startPostgres(options);
}

async function startSystem(lifetime: Lifetime): Promise<System> {
  const folder = await mkdtemp(join(tmpdir(), 'tenderflow-bench-'));
  lifetime.atEnd(() => rm(folder, { recursive: true, force: true }));
  const postgres = await startCountingPostgres(folder);
  lifetime.atEnd(postgres.stop);
  const { address, stop, pid } = await startTemporal({ folder, port: await freePort() });
  lifetime.atEnd(stop);
  const connection = await Connection.connect({ address });
  lifetime.atEnd(() => connection.close());

  const databaseUrl = await postgres.database('tenderflow');
  await migrate(databaseUrl);
  const port = await freePort();
  const apiUrl = `http://${LOOPBACK}:${port}`;
  const sandbox = await openSandbox(await postgres.database('sandbox'), apiUrl);
  lifetime.atEnd(sandbox.close);
  const listener = await listen(0);
  lifetime.atEnd(listener.close);
  listener.serve(sandbox.app);

  const encryptionKey = randomBytes(32).toString('base64');
  // Nothing is inherited, so that a shell's settings cannot point the run at a real system.
  const env = {
    HOST: LOOPBACK,
    PORT: String(port),
    DATABASE_URL: databaseUrl,
    TEMPORAL_ADDRESS: address,
    TENDERFLOW_ENCRYPTION_KEY: encryptionKey,
    TENDERFLOW_ALLOWED_NETWORKS: `${LOOPBACK}/32`,
    TENDERFLOW_RATE_LIMIT: '0',
    TENDERFLOW_WAIT_MS: '25000',
  };
  async function run(command: string, readyWord: string): Promise<number> {
    const files = join(folder, command);
    const server = await startServer({
      name: `tenderflow ${command}`,
      files,
      command: process.execPath,
      args: ['dist/cli/main.js', command],
      options: { env },
      async probe() {
        const log = await readFile(`${files}.log`, 'utf8');
        if (!log.includes(readyWord)) throw new Error('It is still starting.');
      },
    });
    lifetime.atEnd(server.stop);
    return server.pid;
  }
  const pids = {
    api: await run('api', 'is listening'),
    worker: await run('worker', 'is polling'),
    temporal: pid,
  };

  const { database, vault } = connect(lifetime, {
    settings: readSettings(env),
    databaseUrl,
    encryptionKey,
    temporal: { address, namespace: 'default', taskQueue: 'tenderflow' },
    dev: false,
  });
  await database.run(sql`create extension pg_stat_statements`);
  return {
    database,
    vault,
    apiUrl,
    sandboxUrl: listener.url,
    temporalAddress: address,
    temporal: new Client({ connection }),
    pids,
  };
}

export async function benchmark(
  work: (lifetime: Lifetime, system: System) => Promise<void>,
): Promise<void> {
  const lifetime = new Lifetime();
  process.once('SIGINT', () => lifetime.stopAll().then(() => process.exit(130)));
  console.log(`${cpus().length} × ${cpus()[0]?.model}, Node.js ${process.version}`);
  try {
    await work(lifetime, await startSystem(lifetime));
  } finally {
    await lifetime.stopAll();
  }
}
