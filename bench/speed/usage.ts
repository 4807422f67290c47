/** What processes use, as Linux tells it. */
import { existsSync, readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import type { System } from './system.ts';

const TICK_MS = 10;

export function usedMs(pid: number): number {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8')
    .replace(/^.*\) /, '')
    .split(' ')
    .slice(11);
  return (Number(user) + Number(system)) * TICK_MS;
}

/** Milliseconds used by Temporal, the workers, the API, and everything else. */
export function cpuSoFar({ temporal, workers, api }: System['pids']): number[] {
  const own = [temporal, workers, api].map((pids) =>
    pids.reduce((sum, pid) => sum + usedMs(pid), 0),
  );
  const all = cpus().reduce((sum, { times }) => sum + times.user + times.nice + times.sys, 0);
  return [...own, own.reduce((rest, ms) => rest - ms, all)];
}

/** The result gives the share of the time since that a virtual machine's host kept its cores from it. */
export function watchSteal(): () => string {
  const ticks = (): number[] =>
    readFileSync('/proc/stat', 'utf8').split(/\s+/).slice(1, 9).map(Number);
  const before = ticks();
  return () => {
    const spent = ticks().map((count, at) => count - (before[at] ?? 0));
    return `${((100 * (spent[7] ?? 0)) / spent.reduce((sum, count) => sum + count)).toFixed(0)}%`;
  };
}

/** Zero for a process that has been stopped, as all are when a run fails. */
function residentKb(pid: number): number {
  if (!existsSync(`/proc/${pid}`)) return 0;
  return Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0);
}

/** Samples the processes' resident memory twice a second. Call the result to stop, and get the peak in MB. */
export function watchMemory(pids: number[]): () => string {
  let peakKb = 0;
  function sample(): void {
    peakKb = Math.max(
      peakKb,
      pids.reduce((sum, pid) => sum + residentKb(pid), 0),
    );
  }
  const timer = setInterval(sample, 500).unref();
  return () => {
    clearInterval(timer);
    sample();
    return (peakKb / 1024).toFixed(0);
  };
}
