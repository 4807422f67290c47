/** Fills the database with copies of what is in it, since the API would take hours. */

import { sql } from 'kysely';
import type { Database } from '../../db/client/database.ts';
import { runSql } from './sql.ts';

const TABLES = [
  ...['customers', 'accounts', 'orders', 'payments', 'tenders', 'operations', 'refunds'],
  ...['refund_parts', 'appeasements', 'appeasement_lines', 'postings', 'entries', 'holds'],
];

interface Column {
  name: string;
  type: string;
  isIdentity: boolean;
}

const holdsIds = ({ name, type }: Column): boolean =>
  /^(text|jsonb)$/.test(type) && !/^(merchant|processor)_id$/.test(name);

/** Marks the end of each of our ids, where a copy puts its number. */
function marked(column: Column): string {
  const { name } = column;
  return holdsIds(column)
    ? `regexp_replace("${name}"::text, '[a-z]_[0-9a-z]{26}', '\\&§', 'g') as "${name}"`
    : `"${name}"`;
}

function copied(column: Column): string {
  const { name, type, isIdentity } = column;
  if (holdsIds(column)) return `replace("${name}", '§', n::text)::${type}`;
  if (isIdentity || name === 'posting_id') return `"${name}" - n * 100`;
  return name === 'code_hash' ? 'sha256(code_hash || n::text::bytea)' : `"${name}"`;
}

/** Takes today's rows as the pattern. The result adds the copies numbered `from` to `to`. */
export async function copier(
  database: Database,
): Promise<(from: number, to: number) => Promise<void>> {
  const inserts: string[] = [];
  for (const table of TABLES) {
    const columns = await runSql(
      database,
      sql<Column>`
      select column_name as name, data_type as type, is_identity = 'YES' as is_identity
      from information_schema.columns where table_schema = 'public' and table_name = ${table}`,
    );
    await runSql(
      database,
      sql.raw(`create table pattern_${table} as select ${columns.map(marked)} from ${table}`),
    );
    inserts.push(`insert into ${table} (${columns.map(({ name }) => `"${name}"`)}) overriding system value
      select ${columns.map(copied)} from pattern_${table},`);
  }
  return async (from, to) => {
    await database.transaction(async (tx) => {
      // Copies hold their balances already. The ledger check afterwards shows that they are right.
      await runSql(tx, sql`set local session_replication_role = replica`);
      await runSql(tx, sql`set local statement_timeout = 0`);
      for (const insert of inserts)
        await runSql(tx, sql`${sql.raw(insert)} generate_series(${from}::int, ${to}::int) n`);
    });
    await runSql(database, sql`vacuum analyze`);
    await runSql(database, sql`checkpoint`);
  };
}
