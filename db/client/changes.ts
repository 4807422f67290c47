import { EventEmitter } from 'node:events';
import { sql } from 'kysely';
import pg from 'pg';
import type { Db } from './connection.ts';

const CHANNEL = 'tenderflow_changes';

/** Notifications only shorten the wait: a missed one costs at most this long. */
const POLL_MS = 1000;

/** Sent after the commit, because a transaction that notifies commits under a global lock. */
export async function announceChanges(db: Db, ids: string[]): Promise<void> {
  await sql`select pg_notify(${CHANNEL}, id) from unnest(${ids}::text[]) as id`.execute(
    db.acrossMerchants,
  );
}

/** Lets a request wait for a record to reach some state, whichever worker gets it there. */
export class Changes {
  private readonly url: string;
  private readonly events = new EventEmitter().setMaxListeners(0);
  private listener: pg.Client | undefined;
  private isListening = false;

  constructor(url: string) {
    this.url = url;
  }

  /** Returns the record once `done` holds, or as it is when the time is up. With `waitsFirst`, there is no news yet. */
  async waitFor<T>(
    id: string,
    load: () => Promise<T>,
    done: (record: T) => boolean,
    timeoutMs: number,
    waitsFirst = false,
  ): Promise<T> {
    const deadline = performance.now() + timeoutMs;
    const event = `changed:${id}`;
    for (let looks = !(waitsFirst && this.isListening); ; looks = true) {
      this.listen();
      let notify = (): void => {};
      const notified = new Promise<void>((resolve) => {
        notify = resolve;
      });
      // Subscribed before the read, so that a change during the read is not missed.
      this.events.once(event, notify);
      const timer = setTimeout(notify, Math.min(POLL_MS, deadline - performance.now()));
      try {
        if (looks) {
          const record = await load();
          if (done(record) || performance.now() >= deadline) return record;
        }
        await notified;
      } finally {
        clearTimeout(timer);
        this.events.off(event, notify);
      }
    }
  }

  async close(): Promise<void> {
    await this.listener?.end();
  }

  private listen(): void {
    if (this.listener) return;
    const client = new pg.Client({ connectionString: this.url, keepAlive: true });
    const drop = (): void => {
      if (this.listener === client) [this.listener, this.isListening] = [undefined, false];
      client.end().catch(() => {});
    };
    this.listener = client;
    client.on('error', drop);
    client.on('notification', ({ payload }) => this.events.emit(`changed:${payload}`));
    client
      .connect()
      .then(() => client.query(`listen ${CHANNEL}`))
      .then(() => {
        this.isListening = this.listener === client;
      })
      .catch(drop);
  }
}
