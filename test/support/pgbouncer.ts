import { chown, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { freePort } from '../../cli/listen.ts';
import { postgresIdentity } from '../../cli/servers/postgres-binaries.ts';
import { startServer } from '../../cli/servers/processes.ts';

/** The system's PgBouncer in front of a database. Returns the database's URL by way of it. */
export async function behindPgBouncer(lifetime, databaseUrl, settings) {
  const [direct, pooled, identity] = [
    new URL(databaseUrl),
    new URL(databaseUrl),
    postgresIdentity(),
  ];
  pooled.port = await freePort();
  const folder = await mkdtemp(join(tmpdir(), 'tenderflow-test-'));
  lifetime.atEnd(() => rm(folder, { recursive: true, force: true }));
  await chown(folder, identity.uid ?? -1, identity.gid ?? -1);
  const all = {
    listen_addr: pooled.hostname,
    listen_port: pooled.port,
    unix_socket_dir: '',
    auth_type: 'scram-sha-256',
    auth_file: 'users.txt',
    ...settings,
  };
  await writeFile(join(folder, 'users.txt'), `"${direct.username}" "${direct.password}"\n`);
  await writeFile(
    join(folder, 'pgbouncer.ini'),
    [
      '[databases]',
      `* = host=${direct.hostname} port=${direct.port}`,
      '[pgbouncer]',
      ...Object.entries(all).map(([name, value]) => `${name} = ${value}`),
    ].join('\n'),
  );
  const { pid, stop } = await startServer({
    name: 'PgBouncer, which this test needs,',
    files: join(folder, 'pgbouncer'),
    command: 'pgbouncer',
    args: ['pgbouncer.ini'],
    options: { ...identity, cwd: folder, env: { PATH: `${process.env.PATH}:/usr/sbin` } },
    async probe() {
      const client = new pg.Client(pooled.href).on('error', () => {});
      await client.connect();
      await client.end();
    },
  });
  lifetime.atEnd(() => {
    // On any other signal it waits for its clients to leave.
    process.kill(pid, 'SIGQUIT');
    return stop();
  });
  return pooled.href;
}
