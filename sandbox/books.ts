/** The sandbox processor's own records. They share nothing with ours, so they can check them. */

import { CamelCasePlugin, type Generated, Kysely, PostgresDialect, sql } from 'kysely';
import pg from 'pg';
import type {
  Endpoint,
  MovementsRequest,
  ServiceReply,
  ServiceRequest,
} from '../connectors/processors/external-payment-service/protocol.ts';
import type { DisputeState } from '../core/disputes/dispute.ts';
import { Money } from '../core/money/money.ts';
import type { Clock } from '../core/time.ts';
import { type JsonColumn, json } from '../db/schema/columns.ts';

export interface Booked {
  requestId: string;
  /** A dispute is a `chargeback` from the start, and has moved nothing while it is an inquiry. */
  type: Endpoint | 'chargeback';
  /** What it belongs with: the request id of its authorization, or a gift card's code. */
  chain: string;
  request: ServiceRequest;
  reply: ServiceReply;
  /** Whether it counts now. A refusal, a failed return, an inquiry and a chargeback that was won do not. */
  moved: boolean;
  details: Details;
  createdAt: Date;
}

export interface Details {
  /** Nobody sent the request: it was made in the dashboard, as a copy of its authorization's. */
  outside?: true;
  lapsed?: true;
  failureCode?: string;
  dispute?: { state: DisputeState; answered: boolean; url: string };
}

export interface StoredEvent {
  id: string;
  processorId: string;
  orderId: string | null;
  body: string;
}

interface SandboxTables {
  'sandbox.operations': Omit<Booked, 'request' | 'reply' | 'details'> & {
    position: Generated<string>;
    orderId: string | null;
    request: JsonColumn<ServiceRequest>;
    reply: JsonColumn<ServiceReply>;
    details: JsonColumn<Details>;
    changedAt: Date;
  };
  'sandbox.events': StoredEvent & { position: Generated<string> };
}

export function amountOf({ amount, currency, currencyDigits }: ServiceRequest): Money {
  return Money.fromMinor(amount, { code: currency, digits: currencyDigits });
}

export function referenceOf({ requestId }: { requestId: string }): string {
  return `sbx_${requestId}`;
}

export function requestIdOf(reference: string): string {
  return reference.replace(/^sbx_/, '');
}

export class Books {
  readonly now: Clock;
  private readonly pool: pg.Pool;
  private readonly db: Kysely<SandboxTables>;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(databaseUrl: string, clock: Clock = () => new Date()) {
    this.now = clock;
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
      alter table sandbox.operations
        add if not exists details jsonb not null default '{}',
        add if not exists created_at timestamptz not null default now(),
        add if not exists changed_at timestamptz not null default now();
      create table if not exists sandbox.events (
        position bigint generated always as identity,
        id text primary key, processor_id text not null, order_id text, body text not null
      );
      create index if not exists events_by_order on sandbox.events (order_id);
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

  /** A chain's rows, and the request's own if it has come before. */
  chainOrRepeat(chain: string, requestId: string): Promise<Booked[]> {
    return this.db
      .selectFrom('sandbox.operations')
      .selectAll()
      .where((eb) => eb.or({ chain, requestId }))
      .orderBy('position')
      .execute();
  }

  /** The newest first. */
  authorizations(orderId: string | undefined, limit: number): Promise<Booked[]> {
    return this.db
      .selectFrom('sandbox.operations')
      .selectAll()
      .where((eb) => eb.and({ type: 'authorization', moved: true, orderId }))
      .orderBy('position', 'desc')
      .limit(limit)
      .execute();
  }

  /** One processor's rows after a position: those of an authorization, or those that a period has touched. */
  page(
    asked: MovementsRequest,
    after: string,
    limit: number,
  ): Promise<(Booked & { position: string })[]> {
    return this.db
      .selectFrom('sandbox.operations')
      .selectAll()
      .where(sql`request ->> 'processorId'`, '=', asked.processorId)
      .where((eb) =>
        'since' in asked
          ? eb('changedAt', '>=', new Date(asked.since)).and(
              'createdAt',
              '<',
              new Date(asked.until),
            )
          : eb('chain', '=', asked.authorizationRequestId),
      )
      .where('position', '>', after)
      .orderBy('position')
      .limit(limit)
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

  async save({ request, reply, details, ...booked }: Booked): Promise<void> {
    const { requestId, type, chain, moved, createdAt } = booked;
    const changing = {
      moved,
      request: json(request),
      reply: json(reply),
      details: json(details),
      changedAt: this.now(),
    };
    await this.db
      .insertInto('sandbox.operations')
      .values({ requestId, type, chain, createdAt, orderId: request.orderId ?? null, ...changing })
      .onConflict((conflict) => conflict.column('requestId').doUpdateSet(changing))
      .execute();
  }

  async saveEvent(event: StoredEvent): Promise<void> {
    await this.db.insertInto('sandbox.events').values(event).execute();
  }

  eventsOf(orderId: string): Promise<StoredEvent[]> {
    return this.db
      .selectFrom('sandbox.events')
      .selectAll()
      .where('orderId', '=', orderId)
      .orderBy('position')
      .execute();
  }

  close(): Promise<void> {
    return this.pool.end();
  }
}
