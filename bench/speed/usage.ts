import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { promisify } from 'node:util';
import type { System } from './system.ts';

const TICK_MS = 10;

function usedMs(pid: number): number {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8')
    .replace(/^.*\) /, '')
    .split(' ')
    .slice(11);
  return (Number(user) + Number(system)) * TICK_MS;
}

/** Milliseconds used by Temporal, the workers, the API, and everything else. Needs Linux. */
export function cpuSoFar({ temporal, workers, api }: System['pids']): number[] {
  const own = [temporal, workers, api].map((pids) =>
    pids.reduce((sum, pid) => sum + usedMs(pid), 0),
  );
  const all = cpus().reduce((sum, { times }) => sum + times.user + times.nice + times.sys, 0);
  return [...own, own.reduce((rest, ms) => rest - ms, all)];
}

/** Samples the processes' resident memory twice a second. Call the result to stop, and get the peak in MB. */
export function watchMemory(pids: number[]): () => Promise<string> {
  let peakKb = 0;
  async function sample(): Promise<void> {
    const { stdout } = await promisify(execFile)('ps', ['-o', 'rss=', '-p', pids.join(',')]);
    const sizes = stdout.trim().split(/\s+/).map(Number);
    peakKb = Math.max(
      peakKb,
      sizes.reduce((sum, size) => sum + size),
    );
  }
  const timer = setInterval(sample, 500).unref();
  return async () => {
    clearInterval(timer);
    await sample();
    return (peakKb / 1024).toFixed(0);
  };
}
