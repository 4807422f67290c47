import type { Exchange } from '../../core/callbacks/endpoint.ts';
import type { Db } from '../client/connection.ts';
import { anyOf } from '../conditions.ts';

/** One logged call to a merchant, about an event or a validation. */
export interface Call extends Exchange {
  merchantId: string;
  subjectId: string;
  /** Whose data it carries, where its subject may never be stored. */
  orderId?: string | null | undefined;
  customerId?: string | null | undefined;
  round: number;
  number: number;
  at: Date;
}

/** Only a delivery has more than one round, or attempt. */
export async function logCall(
  db: Db,
  call: Omit<Call, 'round' | 'number'> & Partial<Call>,
): Promise<void> {
  await db
    .of(call)
    .insertInto('calls')
    .values({ round: 1, number: 1, ...call })
    .execute();
}

export async function callsAbout(db: Db, merchantId: string, ids: string[]): Promise<Call[]> {
  return db
    .of({ merchantId })
    .selectFrom('calls')
    .selectAll()
    .where('subjectId', '=', anyOf(ids))
    .orderBy('id')
    .execute();
}
