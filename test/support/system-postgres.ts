import { execFile } from 'node:child_process';
import { chown, mkdtemp, readdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { freePort } from '../../cli/listen.ts';
import { postgresIdentity } from '../../cli/servers/postgres-binaries.ts';
import { startServer } from '../../cli/servers/processes.ts';
import { unique } from './shop.ts';

const execute = promisify(execFile);

/** Debian keeps the server's programs off the path. */
async function binaries() {
  const [newest] = (await readdir('/usr/lib/postgresql').catch(() => [])).sort((a, b) => b - a);
  if (newest) return `/usr/lib/postgresql/${newest}/bin`;
  const { stdout } = await execute('pg_config', ['--bindir']).catch(() => {
    throw new Error("This test needs Postgres's own programs: install your system's postgresql.");
  });
  return stdout.trim();
}

/** A server of the system's Postgres. The embedded one has no `pg_dump`, and an older one refuses to dump it. */
export async function systemPostgres(lifetime) {
  const [bin, identity, port] = [await binaries(), postgresIdentity(), await freePort()];
  const folder = await mkdtemp(join(tmpdir(), 'tenderflow-test-'));
  lifetime.atEnd(() => rm(folder, { recursive: true, force: true }));
  await chown(folder, identity.uid ?? -1, identity.gid ?? -1);
  const options = { ...identity, cwd: folder };
  const run = (program, ...args) => execute(join(bin, program), args, options);
  await run(
    'initdb',
    '-D',
    'data',
    '-U',
    'postgres',
    '-A',
    'trust',
    '-E',
    'UTF8',
    '--no-locale',
    '--no-sync',
  );
  const urlOf = (name) => `postgres://postgres@127.0.0.1:${port}/${name}`;
  const { stop } = await startServer({
    name: 'Postgres',
    files: join(folder, 'postgres'),
    command: join(bin, 'postgres'),
    args: ['-D', 'data', '-F', '-h', '127.0.0.1', '-p', String(port), '-k', ''],
    options,
    probe: () => run('pg_isready', '-d', urlOf('postgres')),
  });
  lifetime.atEnd(stop);
  const name = unique('test');
  await run('createdb', '--maintenance-db', urlOf('postgres'), name);
  return { url: urlOf(name), run };
}
