import { randomUUID } from 'node:crypto';
import { sql } from 'kysely';
import { expect, onTestFinished, test } from 'vitest';
import { runSql } from '../support/sql.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack({ worker: false });

test('a transaction that meets a migration runs again, and commits once', async () => {
  const { database } = stack.parts;
  const table = sql.raw(`notes_${randomUUID().slice(0, 8)}`);
  await runSql(database, sql`create table ${table} (id integer)`);
  onTestFinished(() => runSql(database, sql`drop table ${table}`));
  let attempts = 0;
  const addAndRead = (id) =>
    database.transaction(async (tx) => {
      attempts += 1;
      await runSql(tx, sql`insert into ${table} (id) values (${id})`);
      return runSql(tx, sql`select * from ${table} where id = ${id}`);
    });
  await addAndRead(1);
  await runSql(database, sql`alter table ${table} add column added_later text`);
  expect([await addAndRead(2), attempts]).toEqual([[{ id: 2, addedLater: null }], 3]);
});
