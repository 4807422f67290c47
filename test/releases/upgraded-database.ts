import { runner } from 'node-pg-migrate';
import pg from 'pg';
import { migrate } from '../../db/schema/migrate.ts';
import { newDatabase } from '../support/stack.ts';

/** Restores a release's database, runs `changes` under that release's schema, and upgrades it. */
export async function upgradedDatabase({ migrations, statements }, ...changes) {
  const databaseUrl = await newDatabase('template0');
  await runner({
    databaseUrl,
    dir: 'db/migrations',
    migrationsTable: 'migrations',
    direction: 'up',
    count: migrations.length,
    log: () => {},
  });
  const released = new pg.Client(databaseUrl);
  await released.connect();
  try {
    await released.query(
      ['set session_replication_role = replica', ...statements, ...changes].join(';\n'),
    );
  } finally {
    await released.end();
  }
  await migrate(databaseUrl);
  return databaseUrl;
}
