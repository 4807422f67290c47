/** The sandbox processor's own records. They share nothing with ours, so they can check them. */

import { CamelCasePlugin, type Generated, Kysely, PostgresDialect, sql } from 'kysely';
import pg from 'pg';
import type {
  ServiceReply,
  ServiceRequest,
} from '../connectors/processors/external-payment-service/protocol.ts';
import { Money } from '../core/money/money.ts';
import { type JsonColumn, json } from '../db/schema/columns.ts';

export interface Booked {
  requestId: string;
  type: string;
  /** What it belongs with: the request id of its authorization, or a gift card's code. */
  chain: string;
  request: ServiceRequest;
  reply: ServiceReply;
  /** False for a refusal, and for the reversal of an authorization that was never made. */
  moved: boolean;
}

interface SandboxTables {
  'sandbox.operations': Omit<Booked, 'request' | 'reply'> & {
    position: Generated<string>;
    orderId: string | null;
    request: JsonColumn<ServiceRequest>;
    reply: JsonColumn<ServiceReply>;
  };
}

export function amountOf({ amount, currency, currencyDigits }: ServiceRequest): Money {
  return Money.fromMinor(amount, { code: currency, digits: currencyDigits });
}

export class Books {
  private readonly pool: pg.Pool;
  private readonly db: Kysely<SandboxTables>;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(databaseUrl: string) {
    this.pool = new pg.Pool({ connectionString: databaseUrl, max: 4 });
    this.pool.on('error', () => {});
    this.db = new Kysely({
      dialect: new PostgresDialect({ pool: this.pool }),
      plugins: [new CamelCasePlugin({ maintainNestedObjectKeys: true })],
    });
  }

  async open(): Promise<void> {
    await sql`
      create schema if not exists sandbox;
      create table if not exists sandbox.operations (
        position bigint generated always as identity,
        request_id text primary key, type text not null, chain text not null, order_id text,
        request jsonb not null, reply jsonb not null, moved boolean not null
      );
      create index if not exists by_chain on sandbox.operations (chain);
      create index if not exists by_order on sandbox.operations (order_id)`.execute(this.db);
  }

  /** One decision at a time, which is all the locking that a single process needs. */
  exclusively<T>(work: () => Promise<T>): Promise<T> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => {});
    return result;
  }

  find(filter: {
    requestId?: string;
    chain?: string;
    orderId?: string;
    moved?: boolean;
  }): Promise<Booked[]> {
    return this.db
      .selectFrom('sandbox.operations')
      .selectAll()
      .where((eb) => eb.and(filter))
      .orderBy('position')
      .execute();
  }

  /** All that has happened to one gift card, payments with it included. */
  ofGiftCard(code: string): Promise<Booked[]> {
    const paidWith = this.db
      .selectFrom('sandbox.operations')
      .select('chain')
      .where(sql`request ->> 'token'`, '=', code);
    return this.db
      .selectFrom('sandbox.operations')
      .selectAll()
      .where('moved', '=', true)
      .where((eb) => eb('chain', '=', code).or('chain', 'in', paidWith))
      .execute();
  }

  async save({ request, reply, ...booked }: Booked): Promise<void> {
    const { requestId, type, chain, moved } = booked;
    const changing = { moved, request: json(request), reply: json(reply) };
    await this.db
      .insertInto('sandbox.operations')
      .values({ requestId, type, chain, orderId: request.orderId ?? null, ...changing })
      .onConflict((conflict) => conflict.column('requestId').doUpdateSet(changing))
      .execute();
  }

  close(): Promise<void> {
    return this.pool.end();
  }
}
