/** Child processes that can be found again after a hard kill, and never mistaken for another. */
import { execFileSync, type SpawnOptions, spawn } from 'node:child_process';
import { closeSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { CommandError } from '../command-error.ts';

const START_TIMEOUT_MS = 90_000;
const STOP_TIMEOUT_MS = 10_000;

/** When the process started, which tells it from a later one with the same id. Empty if it is gone. */
function startOf(pid: number): string {
  try {
    if (process.platform !== 'linux') {
      return execFileSync('ps', ['-o', 'lstart=', '-p', String(pid)], { encoding: 'utf8' }).trim();
    }
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ');
    const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
    return fields[0] === 'Z' ? '' : `${boot}/${fields[19]}`;
  } catch {
    return '';
  }
}

export function recordProcess(pidFile: string, pid: number, flag: 'w' | 'wx' = 'w'): void {
  writeFileSync(pidFile, `${pid}\n${startOf(pid)}\n`, { flag });
}

/** The id of the recorded process, if that very process is still running. */
export function recordedProcess(pidFile: string): number | undefined {
  try {
    const [pid, start] = readFileSync(pidFile, 'utf8').split('\n');
    return start && startOf(Number(pid)) === start ? Number(pid) : undefined;
  } catch {
    return undefined;
  }
}

/** SIGINT is Postgres's fast shutdown, and Temporal's too. */
export async function stopRecorded(pidFile: string): Promise<void> {
  for (const signal of ['SIGINT', 'SIGKILL']) {
    const pid = recordedProcess(pidFile);
    if (pid === undefined) break;
    try {
      process.kill(pid, signal);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
    }
    const deadline = Date.now() + STOP_TIMEOUT_MS;
    while (recordedProcess(pidFile) && Date.now() < deadline) await sleep(25);
  }
  rmSync(pidFile, { force: true });
}

export interface ServerSpec {
  name: string;
  /** The process is recorded in `${files}.pid`, and its output goes to `${files}.log`. */
  files: string;
  command: string;
  args: string[];
  options?: SpawnOptions;
  /** Rejects until the server can be used. */
  probe(): Promise<unknown>;
}

export interface ServerProcess {
  pid: number;
  /** Resolves, with what to tell the user, if the process ends without having been stopped. */
  died: Promise<CommandError>;
  stop(): Promise<void>;
}

export async function startServer({
  name,
  files,
  command,
  args,
  options,
  probe,
}: ServerSpec): Promise<ServerProcess> {
  const [pidFile, logFile] = [`${files}.pid`, `${files}.log`];
  await stopRecorded(pidFile);
  const log = openSync(logFile, 'w');
  // In a group of its own, so that Ctrl-C reaches us alone and we can stop things in order.
  const child = spawn(command, args, { ...options, detached: true, stdio: ['ignore', log, log] });
  closeSync(log);
  if (child.pid) recordProcess(pidFile, child.pid);
  let stopping = false;
  const fault = (what: string): CommandError =>
    new CommandError(
      `${name} ${what}. From ${logFile}:\n${readFileSync(logFile, 'utf8').slice(-2000)}`,
    );
  const died = new Promise<CommandError>((resolve) => {
    child.on('error', (error) => resolve(fault(`could not be run (${error.message})`)));
    child.on('exit', (code, signal) => stopping || resolve(fault(`ended (${signal ?? code})`)));
  });
  const stop = (): Promise<void> => {
    stopping = true;
    return stopRecorded(pidFile);
  };
  const deadline = Date.now() + START_TIMEOUT_MS;
  for (;;) {
    const result = await Promise.race([
      died,
      probe().then(
        () => 'ready',
        () => sleep(50),
      ),
    ]);
    if (result === 'ready' && child.pid) return { pid: child.pid, died, stop };
    if (result instanceof Error || Date.now() > deadline) {
      await stop();
      throw result instanceof Error ? result : fault('did not become ready');
    }
  }
}
