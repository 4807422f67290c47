import { runner } from 'node-pg-migrate';
import { MIGRATIONS } from './migrations.ts';

/** Applies the migrations that are missing, and returns their names. Safe to run from many hosts. */
export async function migrate(databaseUrl: string): Promise<string[]> {
  const applied = await runner({
    databaseUrl,
    dir: MIGRATIONS,
    migrationsTable: 'migrations',
    direction: 'up',
    singleTransaction: true,
    advisoryLockMode: 'wait',
    log: () => {},
  });
  return applied.map((migration) => migration.name);
}
