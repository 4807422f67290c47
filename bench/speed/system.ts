/** The built product as it is deployed, an API and its workers, on servers that are thrown away. */

import { randomBytes } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import { sql } from 'kysely';
import pg from 'pg';
import { Lifetime } from '../../cli/lifetime.ts';
import { freePort, LOOPBACK, listen } from '../../cli/listen.ts';
import { type RunningPostgres, startPostgres } from '../../cli/servers/postgres.ts';
import { startTemporal } from '../../cli/servers/temporal.ts';
import { readSettings } from '../../cli/settings.ts';
import { connect, type Parts } from '../../cli/wiring.ts';
import { migrate } from '../../db/schema/migrate.ts';
import { openSandbox } from '../../sandbox/index.ts';
import { BUILT, environmentFor, launch } from '../launch.ts';
import { runSql } from './sql.ts';
import { startTemporalOnPostgres } from './temporal-on-postgres.ts';
import { watchSteal } from './usage.ts';

export interface Shape {
  workers: number;
  /** The folder with Temporal's production server. Without one, it is the development server. */
  temporalBin?: string | undefined;
  settings?: Record<string, string>;
}

export interface System extends Pick<Parts, 'database' | 'vault'> {
  parts: Parts;
  apiUrl: string;
  sandboxUrl: string;
  /** Serves the sandbox at another address, where each request first waits for `delay`. */
  delayedSandbox(delay: () => Promise<unknown>): Promise<string>;
  temporalAddress: string;
  temporal: Client;
  postgres: RunningPostgres;
  folder: string;
  pids: Record<'api' | 'workers' | 'temporal', number[]>;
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

async function startSystem(
  lifetime: Lifetime,
  { workers, temporalBin, settings }: Shape,
): Promise<System> {
  const folder = await mkdtemp(join(tmpdir(), 'tenderflow-bench-'));
  lifetime.atEnd(() => rm(folder, { recursive: true, force: true }));
  const postgres = await startCountingPostgres(folder);
  lifetime.atEnd(postgres.stop);
  const { address, stop, pid } = temporalBin
    ? await startTemporalOnPostgres(temporalBin, folder, postgres)
    : await startTemporal({ folder, port: await freePort() });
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
  const env = {
    ...environmentFor({ databaseUrl, temporalAddress: address, encryptionKey }),
    PORT: String(port),
    TENDERFLOW_WAIT_MS: '25000',
    ...settings,
  };
  async function run(command: 'api' | 'worker', number = 1): Promise<number> {
    const server = await launch(BUILT, command, join(folder, `${command}-${number}`), env);
    lifetime.atEnd(server.stop);
    return server.pid;
  }
  const pids = { temporal: [pid], api: [await run('api')], workers: [] as number[] };
  for (let number = 1; number <= workers; number += 1)
    pids.workers.push(await run('worker', number));

  const parts = connect(lifetime, {
    settings: readSettings(env),
    databaseUrl,
    encryptionKey,
    temporal: { address, namespace: 'default', taskQueue: 'tenderflow' },
    dev: false,
  });
  const { database, vault } = parts;
  await runSql(database, sql`create extension pg_stat_statements`);
  return {
    database,
    vault,
    parts,
    apiUrl,
    sandboxUrl: listener.url,
    async delayedSandbox(delay) {
      const delayed = await listen(0);
      lifetime.atEnd(delayed.close);
      delayed.serve({
        fetch: (request, env) => delay().then(() => sandbox.app.fetch(request, env)),
      });
      return delayed.url;
    },
    temporalAddress: address,
    temporal: new Client({ connection }),
    postgres,
    folder,
    pids,
  };
}

export async function benchmark(
  shape: Shape,
  work: (lifetime: Lifetime, system: System) => Promise<void>,
): Promise<void> {
  const lifetime = new Lifetime();
  process.once('SIGINT', () => lifetime.stopAll().then(() => process.exit(130)));
  console.log(`${cpus().length} × ${cpus()[0]?.model}, Node.js ${process.version}`);
  const stolen = watchSteal();
  try {
    await work(lifetime, await startSystem(lifetime, shape));
    console.log(`\nThe host took ${stolen()} of this machine's time.`);
  } finally {
    await lifetime.stopAll();
  }
}
