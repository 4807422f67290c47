import {
  type CompiledQuery,
  type DatabaseConnection,
  DummyDriver,
  Kysely,
  PostgresAdapter,
  PostgresIntrospector,
  type QueryCompiler,
  type QueryResult,
} from 'kysely';
import pg from 'pg';
import { Money } from '../../core/money/money.ts';
import { Unavailable } from '../../core/refusal.ts';
import type { MerchantTables, Tables } from '../schema/tables.ts';
import { Compiler, camelCase, MerchantCompiler } from './compiler.ts';
import type { Prepared } from './prepared.ts';

export type Statement = Pick<CompiledQuery, 'sql' | 'parameters'>;

/** Where queries begin. Rows come back with camelCase keys, and numerics as strings. */
export class Db {
  private readonly client: pg.Pool | pg.PoolClient;
  private readonly prepared: Prepared | undefined;
  private unfiltered: Kysely<Tables> | undefined;
  /** A transaction is nearly always one merchant's, so the latest is worth keeping. */
  private filtered: { merchantId: string; tables: Kysely<MerchantTables> } | undefined;

  constructor(client: pg.Pool | pg.PoolClient, prepared?: Prepared) {
    this.client = client;
    this.prepared = prepared;
  }

  /** The tables, as if no other merchant had a row in them. */
  of({ merchantId }: { merchantId: string }): Kysely<MerchantTables> {
    if (this.filtered?.merchantId !== merchantId)
      this.filtered = { merchantId, tables: this.queries(new MerchantCompiler(merchantId)) };
    return this.filtered.tables;
  }

  /** For what no one merchant owns, and for finding out whose a credential is. */
  get acrossMerchants(): Kysely<Tables> {
    this.unfiltered ??= this.queries(new Compiler());
    return this.unfiltered;
  }

  /** For statements that have no parameters and no rows. Several can be sent at once. */
  protected async run(statements: string): Promise<void> {
    await this.client.query(statements).catch((error: unknown) => {
      throw explained(error);
    });
  }

  protected execute<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    return this.send(query);
  }

  protected async send<Row>({ sql: text, parameters }: Statement): Promise<QueryResult<Row>> {
    const values = parameters.map((value) => (value instanceof Money ? value.toMinor() : value));
    try {
      const { rows, fields, rowCount } = await this.client.query({
        ...(this.prepared?.statementOf(text) ?? { text }),
        values,
        rowMode: 'array',
      });
      const keys = fields.map((field) => camelCase(field.name));
      return {
        rows: rows.map((row) => Object.fromEntries(keys.map((key, at) => [key, row[at]])) as Row),
        numAffectedRows: BigInt(rowCount ?? 0),
      };
    } catch (error) {
      throw explained(error);
    }
  }

  private queries<Schema>(compiler: QueryCompiler): Kysely<Schema> {
    const driver = new LentConnection((query) => this.execute(query));
    return new Kysely({
      dialect: {
        createDriver: () => driver,
        createQueryCompiler: () => compiler,
        createAdapter: () => new PostgresAdapter(),
        createIntrospector: (db) => new PostgresIntrospector(db),
      },
    });
  }
}

/** `Database` lends connections and runs transactions, so Kysely is given only a way to send. */
class LentConnection extends DummyDriver implements DatabaseConnection {
  readonly executeQuery: DatabaseConnection['executeQuery'];

  constructor(send: DatabaseConnection['executeQuery']) {
    super();
    this.executeQuery = send;
  }

  override async acquireConnection(): Promise<DatabaseConnection> {
    return this;
  }

  override beginTransaction(): never {
    throw new Error('Transactions are begun by `Database`.');
  }

  streamQuery(): never {
    throw new Error('Read in batches instead, which holds no connection in between.');
  }
}

function explained(error: unknown): unknown {
  return isOutage(error) ? new Unavailable('Postgres', error) : error;
}

/** SQLSTATE classes: connection (08), out of resources (53), shutdown or time-out (57). */
function isOutage(error: unknown): boolean {
  if (error instanceof pg.DatabaseError) return /^(08|53|57)/.test(error.code ?? '');
  return !(error instanceof TypeError);
}
