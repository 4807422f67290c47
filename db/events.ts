import type { Endpoint, EventState, MerchantEvent } from '../core/endpoint.ts';
import { parseJson, stringifyJson } from '../core/json.ts';
import { type DeliveryInput, type Ref, refOf, start } from '../core/processes.ts';
import { conflict, notFound } from '../core/refusal.ts';
import { SECOND_MS } from '../core/time.ts';
import type { Db } from './connection.ts';
import type { Tx } from './database.ts';
import { findEndpoint } from './endpoints.ts';
import { newId } from './ids.ts';
import { identifies, insertInto, matching, type PageRequest, paged, type Sql, sql } from './sql.ts';

export type NewEvent = Omit<MerchantEvent, 'id' | 'state' | 'round' | 'createdAt'> & {
  /** False if the caller runs the delivery itself. */
  deliver?: boolean;
};

export function deliveryOf(event: Ref & { round: number }, endpoint: Endpoint): DeliveryInput {
  const scheduleMs = endpoint.scheduleSeconds.map((seconds) => seconds * SECOND_MS);
  return { ...refOf(event), round: event.round, scheduleMs };
}

/** Commits an event with the change that it reports. A merchant with no endpoint has no events. */
export async function publish(tx: Tx, { deliver = true, ...news }: NewEvent): Promise<void> {
  const endpoint = await findEndpoint(tx, news.merchantId, news.purpose);
  if (!endpoint) return;
  const event = { ...news, id: newId('evt'), state: 'pending', round: 1, createdAt: tx.now };
  await tx.run(insertInto('events', { ...event, data: stringifyJson(event.data) }));
  if (deliver) await tx.tell(start('delivery', deliveryOf(event, endpoint)));
}

/** Starts a new round of attempts, which supersedes a round that is still running. */
export async function sendAgain(tx: Tx, ref: Ref): Promise<void> {
  const { purpose } = await getEvent(tx, ref);
  const endpoint = await findEndpoint(tx, ref.merchantId, purpose);
  if (!endpoint) throw conflict('endpoint_not_set', `There is no ${purpose} endpoint to send to.`);
  const { round } = await tx.one<{ round: number }>(sql`
    update events set round = round + 1, state = 'pending' where ${identifies(ref)} returning round`);
  await tx.tell(start('delivery', deliveryOf({ ...ref, round }, endpoint)));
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
): Promise<boolean> {
  const changed = await tx.run(sql`
    update events set state = ${state}
    where ${identifies(round)} and round = ${round.round} and state = 'pending'`);
  return changed === 1;
}
