/** The sandbox processor's own records. They share nothing with ours, so they can check them. */

import pg from 'pg';
import type {
  ServiceReply,
  ServiceRequest,
} from '../connectors/processors/external-payment-service/protocol.ts';
import { Money } from '../core/money/money.ts';
import { Db } from '../db/client/connection.ts';
import { insertInto, json, matching, sql } from '../db/sql.ts';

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

export function amountOf({ amount, currency, currencyDigits }: ServiceRequest): Money {
  return Money.fromMinor(amount, { code: currency, digits: currencyDigits });
}

export class Books {
  private readonly pool: pg.Pool;
  private readonly db: Db;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(databaseUrl: string) {
    this.pool = new pg.Pool({ connectionString: databaseUrl, max: 4 });
    this.pool.on('error', () => {});
    this.db = new Db(this.pool);
  }

  async open(): Promise<void> {
    await this.db.run(sql`
      create schema if not exists sandbox;
      create table if not exists sandbox.operations (
        position bigint generated always as identity,
        request_id text primary key, type text not null, chain text not null, order_id text,
        request jsonb not null, reply jsonb not null, moved boolean not null
      );
      create index if not exists by_chain on sandbox.operations (chain);
      create index if not exists by_order on sandbox.operations (order_id)`);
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
    return this.db.rows(
      sql`select * from sandbox.operations where ${matching(filter)} order by position`,
    );
  }

  /** All that has happened to one gift card, payments with it included. */
  ofGiftCard(code: string): Promise<Booked[]> {
    return this.db.rows(sql`
      select * from sandbox.operations
      where moved and (chain = ${code} or chain in (select chain from sandbox.operations where request ->> 'token' = ${code}))`);
  }

  async save({ request, reply, ...booked }: Booked): Promise<void> {
    const { requestId, type, chain, moved } = booked;
    const row = {
      requestId,
      type,
      chain,
      moved,
      orderId: request.orderId ?? null,
      request: json(request),
      reply: json(reply),
    };
    await this.db.run(sql`${insertInto('sandbox.operations', row)}
      on conflict (request_id) do update set request = excluded.request, reply = excluded.reply, moved = excluded.moved`);
  }

  close(): Promise<void> {
    return this.pool.end();
  }
}
