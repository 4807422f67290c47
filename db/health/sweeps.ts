import type { Db } from '../client/connection.ts';

/** The sweep has taken its lease, so the row is there. */
export async function markSwept(db: Db, finishedAt: Date): Promise<void> {
  await db.acrossMerchants
    .updateTable('leases')
    .set({ finishedAt })
    .where('name', '=', 'sweep')
    .execute();
}

export async function lastSweptAt(db: Db): Promise<Date | null> {
  const lease = await db.acrossMerchants
    .selectFrom('leases')
    .select('finishedAt')
    .where('name', '=', 'sweep')
    .executeTakeFirst();
  return lease?.finishedAt ?? null;
}
