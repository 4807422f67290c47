import pg from 'pg';

/** Each costs memory on every connection, and inserts of several rows come in many lengths. */
const MAX_STATEMENTS = 300;

/** Names statements, so that a connection parses and plans each of them once. */
export class Prepared {
  private readonly names = new Map<string, string>();
  private count = 0;

  nameOf(text: string): string | undefined {
    if (!this.names.has(text) && this.names.size < MAX_STATEMENTS) {
      this.count += 1;
      this.names.set(text, `s${this.count}`);
    }
    return this.names.get(text);
  }

  /**
   * Postgres refuses a prepared `select *` once a migration has added a column to its table. New
   * names have every connection prepare afresh, and the work, which was rolled back, runs again.
   */
  async acrossMigrations<T>(transaction: () => Promise<T>): Promise<T> {
    try {
      return await transaction();
    } catch (error) {
      if (!(error instanceof pg.DatabaseError && error.routine === 'RevalidateCachedQuery'))
        throw error;
      this.names.clear();
      return transaction();
    }
  }
}
