import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Connection } from '@temporalio/client';
import { LOOPBACK } from '../listen.ts';
import { type ServerProcess, startServer } from './processes.ts';
import { findExecutable } from './temporal-binaries.ts';

export interface TemporalOptions {
  folder: string;
  port: number;
  /** Without one, there is no UI. */
  uiPort?: number;
  /** Keeps everything in memory, for many short-lived task queues. */
  disposable?: boolean;
}

/** Survives a kill, and is up to twice as fast as SQLite's defaults. */
const onDisk = (folder: string): string[] => [
  `--db-filename=${join(folder, 'temporal.db')}`,
  '--sqlite-pragma=journal_mode=WAL',
  '--sqlite-pragma=synchronous=NORMAL',
];

const DISPOSABLE = [
  // Each of a task queue's four partitions is loaded, polled and kept up by itself.
  '--dynamic-config-value=matching.numTaskqueueReadPartitions=1',
  '--dynamic-config-value=matching.numTaskqueueWritePartitions=1',
];

const TUNING = [
  // Otherwise every step of a workflow waits for a 50 ms tick.
  '--dynamic-config-value=history.transferProcessorMaxPollRPS=1000',
  '--dynamic-config-value=system.enableActivityEagerExecution=true',
];

/** Keeps the UI from calling out. An older CLI does not have the flag, and would refuse to start. */
async function withoutNews(command: string): Promise<string[]> {
  const flag = '--ui-disable-news-fetch';
  const { stdout } = await promisify(execFile)(command, ['server', 'start-dev', '--help']);
  return stdout.includes(flag) ? [flag] : [];
}

export async function startTemporal({
  folder,
  port,
  uiPort,
  disposable,
}: TemporalOptions): Promise<ServerProcess & { address: string }> {
  const address = `${LOOPBACK}:${port}`;
  const command = await findExecutable('temporal');
  const ui =
    uiPort === undefined
      ? ['--headless']
      : [`--ui-port=${uiPort}`, ...(await withoutNews(command))];
  const server = await startServer({
    name: 'Temporal',
    files: join(folder, 'temporal'),
    command,
    args: [
      'server',
      'start-dev',
      `--ip=${LOOPBACK}`,
      `--port=${port}`,
      ...(disposable ? DISPOSABLE : onDisk(folder)),
      ...ui,
      ...TUNING,
    ],
    async probe() {
      const connection = Connection.lazy({ address, interceptors: [] });
      await connection
        .withDeadline(Date.now() + 2000, () =>
          connection.workflowService.describeNamespace({ namespace: 'default' }),
        )
        .finally(() => connection.close());
    },
  });
  return { ...server, address };
}
