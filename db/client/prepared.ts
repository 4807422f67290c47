import { createHash, randomUUID } from 'node:crypto';
import pg from 'pg';
import type { Logger } from 'pino';

/** Each costs memory on every connection, and inserts of several rows come in many lengths. */
const MAX_STATEMENTS = 300;

/** SQLSTATEs: the statement does not exist, and it exists already. */
const NOT_KEPT = ['26000', '42P05'];

interface Statement {
  name: string;
  text: string;
}

/** Names statements, so that a connection parses and plans each of them once. */
export class Prepared {
  private readonly statements = new Map<string, Statement>();
  private readonly log: Logger;
  private isKept = true;
  private mark = '';

  constructor(log: Logger) {
    this.log = log;
  }

  statementOf(sql: string): Statement | undefined {
    if (!this.isKept) return undefined;
    if (!this.statements.has(sql) && this.statements.size < MAX_STATEMENTS) {
      // Behind a pooler a name may be another process's, and must then mean the same statement.
      const text = this.mark + sql;
      const name = createHash('sha256').update(text).digest('hex').slice(0, 32);
      this.statements.set(sql, { name, text });
    }
    return this.statements.get(sql);
  }

  /** Runs a transaction again, which was rolled back, if a prepared statement was what failed it. */
  async retrying<T>(transaction: () => Promise<T>): Promise<T> {
    // Once for each of the two causes.
    for (let retries = 2; ; retries -= 1) {
      try {
        return await transaction();
      } catch (error) {
        if (retries === 0 || !(error instanceof pg.DatabaseError)) throw error;
        if (error.routine === 'RevalidateCachedQuery') this.prepareAfresh();
        else if (NOT_KEPT.includes(error.code ?? '')) this.stopPreparing();
        else throw error;
      }
    }
  }

  /**
   * Postgres refuses a prepared `select *` once a migration has added a column to its table. A new
   * name would not do: a pooler that keeps prepared statements knows them by their text.
   */
  private prepareAfresh(): void {
    this.mark = `/* ${randomUUID()} */ `;
    this.statements.clear();
  }

  /** A pooler gives each transaction another connection, and does not carry the statements over. */
  private stopPreparing(): void {
    if (this.isKept) this.log.info('The pooler keeps no prepared statements, so none are used');
    this.isKept = false;
  }
}
