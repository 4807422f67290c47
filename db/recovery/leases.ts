import type { Db } from '../client/connection.ts';

/** False while another worker has it. Unlike a lock, it needs no connection to be kept. */
export async function takeLease(
  db: Db,
  name: string,
  now: Date,
  takenUntil: Date,
): Promise<boolean> {
  const taken = await db.acrossMerchants
    .insertInto('leases')
    .values({ name, takenUntil })
    .onConflict((conflict) =>
      conflict.column('name').doUpdateSet({ takenUntil }).where('leases.takenUntil', '<=', now),
    )
    .returning('name')
    .executeTakeFirst();
  return taken !== undefined;
}

export async function leaseEnd(db: Db, name: string): Promise<Date | undefined> {
  const row = await db.acrossMerchants
    .selectFrom('leases')
    .select('takenUntil')
    .where('name', '=', name)
    .executeTakeFirst();
  return row?.takenUntil;
}
