import { setTimeout as sleep } from 'node:timers/promises';
import type { ServerProcess } from '../../../cli/servers/processes.ts';

const RESTART_PATIENCE_MS = 120_000;

/** Keeps one process running, as an init system would. */
export class Supervised {
  readonly kind: string;
  /** How it ended each time that it was ready and nobody had killed it. */
  readonly crashes: string[] = [];
  private readonly start: () => Promise<ServerProcess>;
  private current: Promise<ServerProcess>;
  private killed: ServerProcess | undefined;
  private killing = Promise.resolve();
  private stopped = false;

  constructor(kind: string, start: () => Promise<ServerProcess>) {
    this.kind = kind;
    this.start = start;
    this.current = this.launch(0);
  }

  async ready(): Promise<void> {
    await this.current;
  }

  /** Resolves once the process is dead and `whileDead` is done. It is started again after `downMs`. */
  kill(downMs: number, whileDead?: () => Promise<unknown>): Promise<void> {
    // One at a time, or a kill and a loss could both take the same process for theirs.
    this.killing = this.killing.then(async () => {
      const server = await this.current;
      this.killed = server;
      process.kill(server.pid, 'SIGKILL');
      await server.died;
      await whileDead?.();
      this.current = this.launch(downMs);
    });
    return this.killing;
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await (await this.current.catch(() => undefined))?.stop();
  }

  private launch(afterMs: number): Promise<ServerProcess> {
    const launching = sleep(afterMs).then(async () => {
      const server = await this.startPatiently();
      void server.died.then(({ message }) => {
        if (this.killed === server) return;
        this.crashes.push(message);
        this.current = this.launch(0);
      });
      return server;
    });
    // Whoever next needs the process hears of the failure.
    launching.catch(() => {});
    return launching;
  }

  /** A worker can lose Temporal as it starts, and Postgres does not start while its old backends are exiting. */
  private async startPatiently(): Promise<ServerProcess> {
    const deadline = Date.now() + RESTART_PATIENCE_MS;
    for (;;) {
      if (this.stopped) throw new Error(`The ${this.kind} was stopped.`);
      try {
        return await this.start();
      } catch (error) {
        if (Date.now() > deadline) throw error;
        await sleep(250);
      }
    }
  }
}
