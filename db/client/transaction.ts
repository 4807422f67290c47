import type { Compilable, CompiledQuery, QueryResult } from 'kysely';
import type pg from 'pg';
import type { Message } from '../../core/workflows/contracts.ts';
import { idInLineage, randomLineage } from '../ids.ts';
import { Db } from './connection.ts';
import { insertionOf, type Queued } from './outbox.ts';
import { PendingWrites, type Write } from './pending-writes.ts';
import type { Prepared } from './prepared.ts';
import { currentTrace } from './tracing.ts';

/** A transaction, with what is to happen once it has committed. */
export class Tx extends Db {
  /** One instant for everything that the transaction writes. */
  readonly now: Date;
  readonly messages: Message[] = [];
  readonly changed = new Set<string>();
  readonly promised = new Set<string>();
  /** That of the request's idempotency key, once it has been claimed. */
  lineage: string | undefined;
  private idsMade = 0;
  private readonly pending = new PendingWrites();

  constructor(client: pg.PoolClient, now: Date, prepared?: Prepared) {
    super(client, prepared);
    this.now = now;
  }

  /** For `Database`, which begins and ends the transaction. */
  async control(statements: string): Promise<void> {
    await this.run(statements);
  }

  /** For `Database` too. Sends the writes that are left, and stores the messages with them. */
  async finish(): Promise<Queued[]> {
    const { messages } = this;
    if (messages.length === 0) return this.flush().then(() => []);
    const insertion = insertionOf(this, messages, this.now).compile();
    return (await this.send<Queued>(this.pending.take(insertion))).rows;
  }

  /**
   * For a write whose result nobody needs. It is sent with others, before anything that could
   * notice the delay, so a refusal by Postgres is thrown by a later call.
   */
  async write(
    write: Write,
    query: Compilable,
    named: Record<string, Compilable> = {},
  ): Promise<void> {
    const parts = Object.fromEntries(
      Object.entries({ ...named, '': query }).map(([name, part]) => [name, part.compile()]),
    );
    if (this.pending.clashWith(write, parts)) await this.flush();
    this.pending.add(write, parts);
  }

  /** For a record that moves money at a processor, so that a repeat after a restore can be recognized. */
  newId(prefix: string): string {
    this.lineage ??= randomLineage();
    return idInLineage(prefix, this.lineage, this.idsMade++);
  }

  /** Starts or signals a workflow if, and only if, this transaction commits. */
  async enqueue(message: Message): Promise<void> {
    this.messages.push({ ...message, requestId: message.requestId ?? currentTrace().requestId });
  }

  /** Lets a request that is waiting for this record look again. */
  notify(id: string): void {
    this.changed.add(id);
  }

  /** Says that this record has no outcome before its workflow notifies, which spares its request a look. */
  promiseNotice(id: string): void {
    this.promised.add(id);
  }

  protected override async execute<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    if (this.pending.mustPrecede(query)) await this.flush();
    return this.send(query);
  }

  private async flush(): Promise<void> {
    if (!this.pending.isEmpty) await this.send(this.pending.take());
  }
}
