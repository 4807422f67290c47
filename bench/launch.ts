/** Runs `tenderflow api` and `tenderflow worker` as processes of their own, as in production. */
import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { LOOPBACK } from '../cli/listen.ts';
import { type ServerProcess, startServer } from '../cli/servers/processes.ts';

export const CHECKOUT = fileURLToPath(new URL('..', import.meta.url));
export const FROM_SOURCE = ['--import', 'tsx', 'cli/main.ts'];
export const BUILT = ['dist/cli/main.js'];

const READY = { api: 'is listening', worker: 'is polling' };

export interface Servers {
  databaseUrl: string;
  temporalAddress: string;
  encryptionKey: string;
}

/** Nothing is inherited, so that a shell's settings cannot point a run at a real system. */
export function environmentFor(servers: Servers): Record<string, string> {
  return {
    HOST: LOOPBACK,
    DATABASE_URL: servers.databaseUrl,
    TEMPORAL_ADDRESS: servers.temporalAddress,
    TENDERFLOW_ENCRYPTION_KEY: servers.encryptionKey,
    TENDERFLOW_ALLOWED_NETWORKS: `${LOOPBACK}/32`,
    TENDERFLOW_RATE_LIMIT: '0',
  };
}

/** `files` is where its log and its process id are kept, without an extension. */
export function launch(
  program: readonly string[],
  command: keyof typeof READY,
  files: string,
  env: Record<string, string>,
): Promise<ServerProcess> {
  return startServer({
    name: `tenderflow ${command}`,
    files,
    command: process.execPath,
    args: [...program, command],
    options: { cwd: CHECKOUT, env },
    async probe() {
      const log = await readFile(`${files}.log`, 'utf8');
      if (!log.includes(READY[command])) throw new Error('It is still starting.');
    },
  });
}
