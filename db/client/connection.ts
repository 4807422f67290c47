import pg from 'pg';
import { Money } from '../../core/money/money.ts';
import { required, Unavailable } from '../../core/refusal.ts';
import type { Sql } from '../sql.ts';
import type { Prepared } from './prepared.ts';

/** Runs statements. Rows come back with camelCase keys, and numerics as strings. */
export class Db {
  private readonly client: pg.Pool | pg.PoolClient;
  private readonly prepared: Prepared | undefined;

  constructor(client: pg.Pool | pg.PoolClient, prepared?: Prepared) {
    this.client = client;
    this.prepared = prepared;
  }

  async rows<Row>(statement: Sql): Promise<Row[]> {
    const { rows, fields } = await this.send(statement);
    const keys = fields.map(({ name }) => camelCase(name));
    return rows.map((row) => Object.fromEntries(keys.map((key, at) => [key, row[at]])) as Row);
  }

  async maybe<Row>(statement: Sql): Promise<Row | undefined> {
    return (await this.rows<Row>(statement))[0];
  }

  async one<Row>(statement: Sql): Promise<Row> {
    return required(await this.maybe<Row>(statement), 'row');
  }

  /** Returns the number of rows that the statement changed. */
  async run(statement: Sql): Promise<number> {
    return (await this.send(statement)).rowCount ?? 0;
  }

  private async send(statement: Sql): Promise<pg.QueryArrayResult> {
    const values = statement.values.map((value) =>
      value instanceof Money ? value.toMinor() : value,
    );
    const { text } = statement;
    try {
      return await this.client.query({
        name: this.prepared?.nameOf(text),
        text,
        values,
        rowMode: 'array',
      });
    } catch (error) {
      throw isOutage(error) ? new Unavailable('Postgres', error) : error;
    }
  }
}

function camelCase(column: string): string {
  return column.replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase());
}

/** SQLSTATE classes: connection (08), out of resources (53), shutdown or time-out (57). */
function isOutage(error: unknown): boolean {
  if (error instanceof pg.DatabaseError) return /^(08|53|57)/.test(error.code ?? '');
  return !(error instanceof TypeError);
}
