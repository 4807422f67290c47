import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { homedir } from 'node:os';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';

/** A fresh machine compiles Go's own library too, which is quicker without optimizing or debug data. */
const QUICKLY = ['-gcflags=all=-N -l -dwarf=false', '-ldflags=-s -w'];

/** Builds a Go module's command into our cache, once, and returns its path. */
export async function goCommand(module, version) {
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'tenderflow');
  const name = basename(module);
  const folder = join(cache, `${name}-${version}`);
  if (!existsSync(folder)) {
    await mkdir(cache, { recursive: true });
    const staging = await mkdtemp(join(cache, 'fetching-'));
    await promisify(execFile)('go', ['install', ...QUICKLY, `${module}@${version}`], {
      env: { ...process.env, GOBIN: staging, CGO_ENABLED: '0' },
    });
    await rename(staging, folder).catch(() => rm(staging, { recursive: true }));
  }
  return join(folder, name);
}
