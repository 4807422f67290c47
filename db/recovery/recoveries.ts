import { sql } from 'kysely';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';

/** When `recover` first acted on this database since that point in time. */
export async function firstRecoverySince(db: Db, restoredTo: Date): Promise<Date | undefined> {
  const row = await db.acrossMerchants
    .selectFrom('recoveries')
    .select('startedAt')
    .where('startedAt', '>', restoredTo)
    .orderBy('startedAt')
    .executeTakeFirst();
  return row?.startedAt;
}

export async function insertRecovery(tx: Tx, restoredTo: Date): Promise<void> {
  await tx.acrossMerchants
    .insertInto('recoveries')
    .values({ startedAt: tx.now, restoredTo })
    .execute();
  await tx.acrossMerchants.updateTable('processors').set({ wasRestored: true }).execute();
}

/** Merchants' systems have seen numbers that the restore has made free again. */
export async function skipNumbers(tx: Tx, count: number): Promise<void> {
  for (const sequence of [
    sql`'transaction_numbers'`,
    sql`pg_get_serial_sequence('validations', 'number')`,
  ])
    await sql`select setval(${sequence}, nextval(${sequence}) + ${count})`.execute(
      tx.acrossMerchants,
    );
}
