import {
  CamelCasePlugin,
  Kysely,
  PostgresDialect,
  type PostgresPool,
  type PostgresPoolClient,
} from 'kysely';
import pg from 'pg';
import { Money } from '../../core/money/money.ts';
import { Unavailable } from '../../core/refusal.ts';
import type { MerchantTables, Tables } from '../schema/tables.ts';
import { MerchantFilter } from './merchant-filter.ts';
import type { Prepared } from './prepared.ts';

/** The keys of a JSON value may be a merchant's own, and stay as they are. */
const CAMEL_CASE = new CamelCasePlugin({ maintainNestedObjectKeys: true });

/** Where queries begin. Rows come back with camelCase keys, and numerics as strings. */
export class Db {
  /** For what no one merchant owns, and for finding out whose a credential is. */
  readonly acrossMerchants: Kysely<Tables>;
  private readonly client: pg.Pool | pg.PoolClient;
  private readonly prepared: Prepared | undefined;

  constructor(client: pg.Pool | pg.PoolClient, prepared?: Prepared) {
    this.client = client;
    this.prepared = prepared;
    // `Database` lends connections and runs transactions, so Kysely is given only a way to send.
    const query = (text: string, values: readonly unknown[]): Promise<pg.QueryResult> =>
      this.send(text, values);
    const lent = { query, release() {} } as unknown as PostgresPoolClient;
    const pool: PostgresPool = { connect: async () => lent, end: async () => {} };
    this.acrossMerchants = new Kysely({
      dialect: new PostgresDialect({ pool }),
      plugins: [CAMEL_CASE],
    });
  }

  /** The tables, as if no other merchant had a row in them. */
  of({ merchantId }: { merchantId: string }): Kysely<MerchantTables> {
    return this.acrossMerchants.withPlugin(
      new MerchantFilter(merchantId),
    ) as unknown as Kysely<MerchantTables>;
  }

  protected async send(text: string, given: readonly unknown[] = []): Promise<pg.QueryResult> {
    const values = given.map((value) => (value instanceof Money ? value.toMinor() : value));
    try {
      return await this.client.query({ name: this.prepared?.nameOf(text), text, values });
    } catch (error) {
      throw isOutage(error) ? new Unavailable('Postgres', error) : error;
    }
  }
}

/** SQLSTATE classes: connection (08), out of resources (53), shutdown or time-out (57). */
function isOutage(error: unknown): boolean {
  if (error instanceof pg.DatabaseError) return /^(08|53|57)/.test(error.code ?? '');
  return !(error instanceof TypeError);
}
