import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { chown, mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import { LOOPBACK } from '../listen.ts';
import { canRun, type Identity, postgresBinaries, postgresIdentity } from './postgres-binaries.ts';
import { type ServerProcess, startServer, stopRecorded } from './processes.ts';

export interface PostgresOptions {
  folder: string;
  port: number;
  password: string;
  /** For data that is thrown away when the server stops, and need not survive a crash. */
  disposable?: boolean;
}

const DISPOSABLE = {
  fsync: 'off',
  synchronous_commit: 'off',
  full_page_writes: 'off',
  wal_level: 'minimal',
  max_wal_senders: 0,
  // It would visit every database each minute, long after its last use.
  autovacuum: 'off',
  // The files are in the system's cache, so handing a read to another process gains nothing.
  io_method: 'sync',
};

export interface RunningPostgres extends ServerProcess {
  /** Creates the database if it is missing, and returns its URL. */
  database(name: string): Promise<string>;
}

/**
 * How the Postgres user names a folder that is its working directory. If a parent is closed to it,
 * as `mktemp -d` and root's home are, Linux still lets it in by way of /proc.
 */
function pathFor(identity: Identity, folder: string): string {
  return canRun(identity, folder) ? folder : '/proc/self/cwd';
}

export async function startPostgres({
  folder,
  port,
  password,
  disposable,
}: PostgresOptions): Promise<RunningPostgres> {
  const identity = postgresIdentity();
  const bin = await postgresBinaries(identity);
  const cluster = join(folder, 'postgres');
  if (!existsSync(cluster)) await initialise(bin, identity, cluster, password);
  // With our last server stopped, its lock file can only name a stranger that has the same id now.
  await stopRecorded(`${cluster}.pid`);
  await rm(join(cluster, 'postmaster.pid'), { force: true });

  const urlOf = (name: string): string =>
    `postgres://postgres:${password}@${LOOPBACK}:${port}/${name}`;
  async function administer(work: (client: pg.Client) => Promise<unknown>): Promise<void> {
    const client = new pg.Client(urlOf('postgres')).on('error', () => {});
    await client.connect();
    await work(client).finally(() => client.end());
  }
  const settings = {
    listen_addresses: LOOPBACK,
    port,
    unix_socket_directories: '',
    max_connections: 200,
    ...(disposable && DISPOSABLE),
  };
  const server = await startServer({
    name: 'Postgres',
    files: cluster,
    command: join(bin, 'postgres'),
    args: [
      '-D',
      pathFor(identity, cluster),
      ...Object.entries(settings).map(([key, value]) => `--${key}=${value}`),
    ],
    options: { ...identity, cwd: cluster, env: { ...process.env, LC_ALL: 'C' } },
    probe: () => administer(async () => {}),
  });
  return {
    ...server,
    async database(name) {
      await administer(async (client) => {
        const { rowCount } = await client.query('select from pg_database where datname = $1', [
          name,
        ]);
        if (!rowCount) await client.query(`create database ${client.escapeIdentifier(name)}`);
      });
      return urlOf(name);
    },
  };
}

/** Made beside its place and then moved there, so that a kill cannot leave half a cluster. */
async function initialise(
  bin: string,
  identity: Identity,
  cluster: string,
  password: string,
): Promise<void> {
  const staging = `${cluster}.new`;
  await rm(staging, { recursive: true, force: true });
  await mkdir(staging, { mode: 0o700 });
  const passwordFile = `/tmp/tenderflow-${randomUUID()}`;
  await writeFile(passwordFile, password, { mode: 0o600, flag: 'wx' });
  try {
    for (const path of [staging, passwordFile])
      await chown(path, identity.uid ?? -1, identity.gid ?? -1);
    const access = ['--username=postgres', '--auth=scram-sha-256', `--pwfile=${passwordFile}`];
    const locale = [
      '--encoding=UTF8',
      '--locale=C',
      '--locale-provider=builtin',
      '--builtin-locale=C.UTF-8',
    ];
    const args = ['-D', pathFor(identity, staging), ...access, ...locale];
    await promisify(execFile)(join(bin, 'initdb'), args, { ...identity, cwd: staging });
  } finally {
    await rm(passwordFile);
  }
  await rename(staging, cluster);
}
