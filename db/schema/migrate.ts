import { PG_MIGRATE_LOCK_ID, runner } from 'node-pg-migrate';
import pg from 'pg';
import { MIGRATIONS } from './migrations.ts';

/** Applies the migrations that are missing, and returns their names. Safe to run from many hosts. */
export async function migrate(databaseUrl: string): Promise<string[]> {
  const client = new pg.Client(databaseUrl).on('error', () => {});
  await client.connect();
  try {
    // The runner's own lock is a session's, which a pooler would leave behind on a shared connection.
    await client.query(`begin; select pg_advisory_xact_lock(${PG_MIGRATE_LOCK_ID})`);
    const applied = await runner({
      dbClient: client,
      dir: MIGRATIONS,
      migrationsTable: 'migrations',
      direction: 'up',
      singleTransaction: true,
      noLock: true,
      log: () => {},
    });
    // The runner's `begin` has joined our transaction, and its `commit` has ended it.
    if (applied.length === 0) await client.query('commit');
    return applied.map((migration) => migration.name);
  } finally {
    await client.end();
  }
}
