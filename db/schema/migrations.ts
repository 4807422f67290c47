import { readdir } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { sql } from 'kysely';
import type { Db } from '../client/connection.ts';

export const MIGRATIONS = fileURLToPath(new URL('../migrations', import.meta.url));

/** A later release's migrations do no harm: this one keeps running on them until it is replaced. */
export async function missingMigrations(db: Db): Promise<string[]> {
  const { begun } = await db.acrossMerchants
    .selectNoFrom(sql<boolean>`to_regclass('migrations') is not null`.as('begun'))
    .executeTakeFirstOrThrow();
  const applied = begun
    ? await db.acrossMerchants.selectFrom('migrations').select('name').execute()
    : [];
  const known = (await readdir(MIGRATIONS)).map((file) => file.replace(/\.sql$/, ''));
  return known.filter((name) => !applied.some((it) => it.name === name));
}
