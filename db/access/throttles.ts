import type { Db } from '../client/connection.ts';
import { digest } from '../secrets.ts';
import { sql } from '../sql.ts';

export interface Throttle {
  key: string;
  limit: number;
  windowMs: number;
}

/** A right guess does not count, and does not wipe out the wrong ones before it either. */
export async function forgiveGuess(db: Db, { key }: Throttle): Promise<void> {
  await db.run(
    sql`update throttles set count = count - 1 where key_hash = ${digest(key)} and count > 0`,
  );
}

export async function forgetOldThrottles(db: Db, now: Date): Promise<void> {
  await db.run(sql`delete from throttles where ends_at <= ${now}`);
}
