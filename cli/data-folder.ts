/** The files that `dev` keeps beside its servers' data. */
import { randomBytes } from 'node:crypto';
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { SeededMerchant } from '../sandbox/seed.ts';
import { CommandError } from './command-error.ts';
import type { Lifetime } from './lifetime.ts';
import { recordedProcess, recordProcess } from './servers/processes.ts';

/** What must be the same at the next start. */
export interface DevState {
  encryptionKey: string;
  postgresPassword: string;
  ports: Partial<Record<'postgres' | 'temporal' | 'temporalUi' | 'sandbox', number>>;
  shop?: SeededMerchant;
  demo?: SeededMerchant;
  /** Behind the sandbox's sample shop. */
  seller?: SeededMerchant;
}

/** `dev.json`: how to reach the stack. It exists only while the stack is ready. */
export interface DevInfo extends SeededMerchant {
  apiUrl: string;
  temporalAddress: string;
  temporalUiUrl: string;
  databaseUrl: string;
  sandboxUrl: string;
  /** The demo has a merchant of its own, so that it leaves your endpoints and orders alone. */
  demo: SeededMerchant;
}

export class DataFolder {
  readonly path: string;

  constructor(path: string) {
    this.path = resolve(path);
  }

  /** The id of the `dev` process that is using the folder, if any. */
  owner(): number | undefined {
    return recordedProcess(this.file('dev.pid'));
  }

  async claim(lifetime: Lifetime): Promise<void> {
    await mkdir(this.path, { recursive: true }).catch((error: Error) => {
      throw new CommandError(`TENDERFLOW_DATA_DIR cannot be used: ${error.message}.`);
    });
    const inUse = (): Error =>
      new CommandError(
        `${this.path} is in use by process ${this.owner()}. Stop it, or set TENDERFLOW_DATA_DIR.`,
      );
    if (this.owner()) throw inUse();
    await this.forget('dev.json');
    await this.forget('dev.pid');
    try {
      recordProcess(this.file('dev.pid'), process.pid, 'wx');
    } catch (error) {
      throw (error as NodeJS.ErrnoException).code === 'EEXIST' ? inUse() : error;
    }
    lifetime.atEnd(() => this.forget('dev.pid'));
  }

  async readState(): Promise<DevState> {
    return (
      (await this.read<DevState>('state.json')) ?? {
        encryptionKey: randomBytes(32).toString('base64'),
        postgresPassword: randomBytes(16).toString('hex'),
        ports: {},
      }
    );
  }

  async readInfo(): Promise<DevInfo | undefined> {
    return this.owner() ? this.read<DevInfo>('dev.json') : undefined;
  }

  /** Whole or not at all, and for our user's eyes only. */
  async write(name: 'state.json' | 'dev.json', content: DevState | DevInfo): Promise<void> {
    await writeFile(this.file(`${name}.new`), `${JSON.stringify(content, null, 2)}\n`, {
      mode: 0o600,
    });
    await rename(this.file(`${name}.new`), this.file(name));
  }

  forget(name: string): Promise<void> {
    return rm(this.file(name), { force: true });
  }

  private async read<T>(name: string): Promise<T | undefined> {
    try {
      return JSON.parse(await readFile(this.file(name), 'utf8'));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
      throw new CommandError(`${this.file(name)} cannot be read: ${(error as Error).message}.`);
    }
  }

  private file(name: string): string {
    return join(this.path, name);
  }
}
