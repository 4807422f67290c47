import { readdir } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import type { Db } from '../client/connection.ts';
import { sql } from '../sql.ts';

export const MIGRATIONS = fileURLToPath(new URL('../migrations', import.meta.url));

/** A later release's migrations do no harm: this one keeps running on them until it is replaced. */
export async function missingMigrations(db: Db): Promise<string[]> {
  const begun = await db.run(sql`select where to_regclass('migrations') is not null`);
  const applied = begun ? await db.rows<{ name: string }>(sql`select name from migrations`) : [];
  const known = (await readdir(MIGRATIONS)).map((file) => file.replace(/\.sql$/, ''));
  return known.filter((name) => !applied.some((it) => it.name === name));
}
