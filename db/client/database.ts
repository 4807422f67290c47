import { sql } from 'kysely';
import pg from 'pg';
import type { Logger } from 'pino';
import { Unavailable } from '../../core/refusal.ts';
import type { Clock } from '../../core/time.ts';
import { announceChanges } from './changes.ts';
import { Db } from './connection.ts';
import { deleteMessage, type OutboxSender, type Queued } from './outbox.ts';
import { Prepared } from './prepared.ts';
import { Tx } from './transaction.ts';

export type { Tx };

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

/** A host that dies inside a transaction must not keep an order locked. */
const IDLE_LIMIT = { name: 'idle_in_transaction_session_timeout', value: '30s' };

export class Database extends Db {
  private readonly pool: pg.Pool;
  private readonly options: DatabaseOptions;
  private readonly statements: Prepared;
  private readonly byKey: Db;
  /** For each connection, whether it has the idle limit for good. */
  private readonly hasIdleLimit = new WeakMap<pg.PoolClient, boolean>();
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
    this.byKey = new Db(pool, this.statements);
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

  /** For work on rows that are found by key which needs no transaction, as a single statement does not. */
  async once<T>(work: (db: Db) => Promise<T>): Promise<T> {
    return this.statements.retrying(() => work(this.byKey));
  }

  /** Does the work and rolls it back, to learn what it would do. */
  async dryRun<T>(work: (tx: Tx) => Promise<T>): Promise<T> {
    return this.within({ ...WRITE, keep: false }, work);
  }

  /** Hands a stored message on, and then forgets it. */
  async sendMessage(queued: Queued, send: OutboxSender = this.options.send): Promise<void> {
    await send(queued);
    await this.once((db) => deleteMessage(db, queued));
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
      const limit = `; set local ${IDLE_LIMIT.name} = '${IDLE_LIMIT.value}'`;
      await tx.control((await this.keepsIdleLimit(client)) ? begin : begin + limit);
      const result = await work(tx);
      const queued = await tx.finish();
      await tx.control(keep ? 'commit' : 'rollback');
      if (keep) this.followUp(queued, [...tx.changed]);
      return result;
    } catch (error) {
      // Closing the connection rolls back too, and does not wait for a server that is gone.
      broken = error instanceof Unavailable;
      if (!broken) {
        await tx.control('rollback').catch(() => {
          broken = true;
        });
      }
      throw error;
    } finally {
      client.release(broken);
    }
  }

  /**
   * A pooler refuses the limit as a start-up parameter, and shares a session's settings, so behind one
   * each transaction sets it. It gives itself away by making up the process id that it greets us with.
   */
  private async keepsIdleLimit(client: pg.PoolClient): Promise<boolean> {
    if (!this.hasIdleLimit.has(client)) {
      const { processID } = client as pg.PoolClient & { processID: number };
      const { rows } = await sql`
        select set_config(${IDLE_LIMIT.name}, ${IDLE_LIMIT.value}, false)
        where pg_backend_pid() = ${processID}`.execute(new Db(client).acrossMerchants);
      this.hasIdleLimit.set(client, rows.length > 0);
    }
    return this.hasIdleLimit.get(client) ?? false;
  }

  /** Not awaited, and allowed to fail: the relay resends messages, and waiting requests poll. */
  private followUp(queued: readonly Queued[], changed: string[]): void {
    const tasks = [
      ...(changed.length > 0 ? [this.once((db) => announceChanges(db, changed))] : []),
      ...queued.map((it) => this.sendMessage(it)),
    ];
    for (const task of tasks) {
      const tracked = task
        .catch((err: unknown) => this.options.log.warn({ err }, 'A step after a commit failed'))
        .finally(() => this.followUps.delete(tracked));
      this.followUps.add(tracked);
    }
  }
}
