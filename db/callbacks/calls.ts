import type { Exchange } from '../../core/callbacks/endpoint.ts';
import type { Db } from '../client/connection.ts';
import { insertInto, sql } from '../sql.ts';

/** One logged call to a merchant, about an event or a validation. */
export interface Call extends Exchange {
  merchantId: string;
  subjectId: string;
  round: number;
  number: number;
  at: Date;
}

/** Only a delivery has more than one round, or attempt. */
export async function logCall(
  db: Db,
  call: Omit<Call, 'round' | 'number'> & Partial<Call>,
): Promise<void> {
  await db.run(insertInto('calls', { round: 1, number: 1, ...call }));
}

export async function callsAbout(db: Db, merchantId: string, ids: string[]): Promise<Call[]> {
  return db.rows<Call>(sql`
    select * from calls where merchant_id = ${merchantId} and subject_id = any(${ids}) order by id`);
}
