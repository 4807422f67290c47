import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

/** Installs a package from PyPI into our cache, once, and returns the folder for PYTHONPATH. */
export async function pythonPackage(name, version) {
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'tenderflow');
  const folder = join(cache, `${name}-${version}`);
  if (existsSync(folder)) return folder;
  await mkdir(cache, { recursive: true });
  const staging = await mkdtemp(join(cache, 'fetching-'));
  await promisify(execFile)('python3', [
    '-m',
    'pip',
    'install',
    '--quiet',
    '--target',
    staging,
    `${name}==${version}`,
  ]);
  await rename(staging, folder).catch(() => rm(staging, { recursive: true }));
  return folder;
}
