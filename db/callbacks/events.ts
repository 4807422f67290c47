import type { EventState, MerchantEvent } from '../../core/callbacks/event.ts';
import { parseJson } from '../../core/json.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { identifies, matching, type PageRequest, paged, type Sql, sql } from '../sql.ts';

/** Whether the merchant may be about to refuse a payment's result, or has, and the payment is about to be undone. */
export async function mayBeRejected(db: Db, { merchantId, id }: Ref): Promise<boolean> {
  const found = await db.run(sql`
    select from events e where ${matching({ merchantId, subjectId: id })} and awaited and round = 1
      and (state = 'refused' or state = 'pending' and not exists (
        select from calls c where (c.merchant_id, c.subject_id) = (e.merchant_id, e.id)))`);
  return found > 0;
}

async function select(db: Db, condition: Sql): Promise<MerchantEvent[]> {
  const rows = await db.rows<Omit<MerchantEvent, 'data'> & { data: string }>(
    sql`select * from events where ${condition}`,
  );
  return rows.map((row) => ({ ...row, data: parseJson(row.data) as MerchantEvent['data'] }));
}

export async function getEvent(db: Db, ref: Ref): Promise<MerchantEvent> {
  const [event] = await select(db, identifies(ref));
  if (!event) throw notFound('event', ref.id);
  return event;
}

export async function listEvents(
  db: Db,
  filter: { merchantId: string } & Partial<
    Pick<MerchantEvent, 'orderId' | 'subjectId' | 'type' | 'state'>
  >,
  page: PageRequest,
): Promise<MerchantEvent[]> {
  return select(db, sql`${matching(filter)} ${paged(page)}`);
}

/** False if the round has been superseded or has already ended. */
export async function endRound(
  tx: Tx,
  round: Ref & { round: number },
  state: EventState,
  refusal: string | null = null,
): Promise<boolean> {
  const changed = await tx.run(sql`
    update events set state = ${state}, refusal = ${refusal}
    where ${identifies(round)} and round = ${round.round} and state = 'pending'`);
  return changed === 1;
}
