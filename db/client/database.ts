import pg from 'pg';
import type { Logger } from 'pino';
import { Unavailable } from '../../core/refusal.ts';
import type { Clock } from '../../core/time.ts';
import type { Message } from '../../core/workflows/contracts.ts';
import { idInLineage, randomLineage } from '../ids.ts';
import { announceChanges } from './changes.ts';
import { Db } from './connection.ts';
import { insertMessage, type OutboxSender, type Queued, sendMessage } from './outbox.ts';
import { Prepared } from './prepared.ts';
import { currentTrace } from './tracing.ts';

/** A transaction, with what is to happen once it has committed. */
export class Tx extends Db {
  /** One instant for everything that the transaction writes. */
  readonly now: Date;
  readonly queued: Queued[] = [];
  readonly changed = new Set<string>();
  /** That of the request's idempotency key, once it has been claimed. */
  lineage: string | undefined;
  private idsMade = 0;

  constructor(client: pg.PoolClient, now: Date, prepared?: Prepared) {
    super(client, prepared);
    this.now = now;
  }

  /** For `Database`, which begins and ends the transaction. */
  async begin(statement: Mode['begin']): Promise<void> {
    // A host that dies inside a transaction must not keep an order locked. The limit is set each time,
    // because a pooler refuses it as a start-up parameter, and shares a session's settings.
    await this.run(`${statement}; set local idle_in_transaction_session_timeout = '30s'`);
  }

  async end(statement: 'commit' | 'rollback'): Promise<void> {
    await this.run(statement);
  }

  /** For a record that moves money at a processor, so that a repeat after a restore can be recognized. */
  newId(prefix: string): string {
    this.lineage ??= randomLineage();
    return idInLineage(prefix, this.lineage, this.idsMade++);
  }

  /** Starts or signals a workflow if, and only if, this transaction commits. */
  async enqueue(message: Message): Promise<void> {
    const requestId = message.requestId ?? currentTrace().requestId;
    this.queued.push(await insertMessage(this, { ...message, requestId }, this.now));
  }

  /** Lets a request that is waiting for this record look again. */
  notify(id: string): void {
    this.changed.add(id);
  }
}

export interface DatabaseOptions {
  url: string;
  poolSize: number;
  /** Lets a statement take as long as it needs, for a command that goes through all the data. */
  patient?: boolean | undefined;
  clock: Clock;
  send: OutboxSender;
  log: Logger;
}

interface Mode {
  begin: 'begin' | 'begin isolation level repeatable read read only';
  keep: boolean;
  /** Whether it mostly finds rows by key, so that its plans suit any values and are worth keeping. */
  byKey: boolean;
}

const WRITE: Mode = { begin: 'begin', keep: true, byKey: true };
const READ: Mode = {
  begin: 'begin isolation level repeatable read read only',
  keep: true,
  byKey: false,
};

export class Database extends Db {
  private readonly pool: pg.Pool;
  private readonly options: DatabaseOptions;
  private readonly statements: Prepared;
  private readonly followUps = new Set<Promise<unknown>>();

  constructor(options: DatabaseOptions) {
    const pool = new pg.Pool({
      connectionString: options.url,
      max: options.poolSize,
      connectionTimeoutMillis: 10_000,
      query_timeout: options.patient ? undefined : 30_000,
    });
    // A lost connection also fails the statement that was using it, which is where we report it.
    pool.on('error', () => {});
    pool.on('connect', (client) => client.on('error', () => {}));
    super(pool);
    this.pool = pool;
    this.options = options;
    this.statements = new Prepared(options.log);
  }

  /** The work may run more than once, so it must do nothing outside the transaction. */
  async transaction<T>(work: (tx: Tx) => Promise<T>): Promise<T> {
    return this.within(WRITE, work);
  }

  /** For a read of several statements that must agree with each other. */
  async snapshot<T>(work: (db: Db) => Promise<T>): Promise<T> {
    return this.within(READ, work);
  }

  /** The same, and faster, for one record that is found by its key. */
  async lookUp<T>(work: (db: Db) => Promise<T>): Promise<T> {
    return this.within({ ...READ, byKey: true }, work);
  }

  /** Does the work and rolls it back, to learn what it would do. */
  async dryRun<T>(work: (tx: Tx) => Promise<T>): Promise<T> {
    return this.within({ ...WRITE, keep: false }, work);
  }

  /** Throws unless Postgres answers, and has our tables. */
  async ensureReachable(): Promise<void> {
    await this.acrossMerchants.selectFrom('merchants').select('id').limit(1).execute();
  }

  async close(): Promise<void> {
    await Promise.all(this.followUps);
    await this.pool.end();
  }

  private async within<T>(mode: Mode, work: (tx: Tx) => Promise<T>): Promise<T> {
    return this.statements.retrying(() => this.attempt(mode, work));
  }

  private async attempt<T>({ begin, keep, byKey }: Mode, work: (tx: Tx) => Promise<T>): Promise<T> {
    const client = await this.pool.connect().catch((error: unknown) => {
      throw new Unavailable('Postgres', error);
    });
    const tx = new Tx(client, this.options.clock(), byKey ? this.statements : undefined);
    let broken = false;
    try {
      await tx.begin(begin);
      const result = await work(tx);
      await tx.end(keep ? 'commit' : 'rollback');
      if (keep) this.followUp(tx);
      return result;
    } catch (error) {
      // Closing the connection rolls back too, and does not wait for a server that is gone.
      broken = error instanceof Unavailable;
      if (!broken) {
        await tx.end('rollback').catch(() => {
          broken = true;
        });
      }
      throw error;
    } finally {
      client.release(broken);
    }
  }

  /** Not awaited, and allowed to fail: the relay resends messages, and waiting requests poll. */
  private followUp(tx: Tx): void {
    const tasks = [
      ...tx.queued.map((queued) => sendMessage(this, this.options.send, queued)),
      ...(tx.changed.size > 0 ? [announceChanges(this, [...tx.changed])] : []),
    ];
    for (const task of tasks) {
      const tracked = task
        .catch((err: unknown) => this.options.log.warn({ err }, 'A step after a commit failed'))
        .finally(() => this.followUps.delete(tracked));
      this.followUps.add(tracked);
    }
  }
}
