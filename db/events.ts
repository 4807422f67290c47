import { type EventState, endpointFor, type MerchantEvent } from '../core/endpoint.ts';
import { parseJson, stringifyJson } from '../core/json.ts';
import { type DeliveryInput, type Ref, refOf, start } from '../core/processes.ts';
import { conflict, notFound } from '../core/refusal.ts';
import { SECOND_MS } from '../core/time.ts';
import type { Db } from './connection.ts';
import type { Tx } from './database.ts';
import { listEndpoints, type StoredEndpoint } from './endpoints.ts';
import { newId } from './ids.ts';
import { identifies, insertInto, matching, type PageRequest, paged, type Sql, sql } from './sql.ts';

export type NewEvent = Pick<
  MerchantEvent,
  'merchantId' | 'purpose' | 'type' | 'orderId' | 'subjectId'
> & {
  /** Called only if there is someone to tell. */
  data(): object | Promise<object>;
  awaited?: boolean;
  url?: string | undefined;
  /** Whether it reports a failure that the merchant itself caused. */
  causedByMerchant?: boolean;
  /** Whether it follows a manual payment's authorization. */
  followsAuthorization?: boolean;
};

type Addressed = Pick<MerchantEvent, 'merchantId' | 'purpose' | 'type' | 'url'> &
  Pick<NewEvent, 'causedByMerchant' | 'followsAuthorization'>;

const EMAIL_SCHEDULE_SECONDS = [0, 60, 600, 3600, 4 * 3600];

/** Undefined if there is none, or if its dialect has no words for the event. */
export async function endpointOf(
  db: Db,
  { merchantId, purpose, type, url, causedByMerchant, followsAuthorization }: Addressed,
): Promise<StoredEndpoint | undefined> {
  if (purpose === 'email') return undefined;
  const endpoints = await listEndpoints(db, merchantId);
  const forPayouts = type.startsWith('payout.')
    ? endpoints.findLast(({ capabilities }) => capabilities.payoutUrl)?.capabilities.payoutUrl
    : null;
  const endpoint = endpointFor(endpoints, purpose, url ?? forPayouts);
  const { events, reportsOnce } = endpoint?.capabilities ?? {};
  return !events ||
    (events.includes(type) && !causedByMerchant && !(followsAuthorization && reportsOnce))
    ? endpoint
    : undefined;
}

/** Undefined if there is nowhere to deliver to. */
export async function deliveryOf(
  db: Db,
  event: Addressed & Pick<MerchantEvent, 'id' | 'round'>,
): Promise<DeliveryInput | undefined> {
  const schedule =
    event.purpose === 'email'
      ? EMAIL_SCHEDULE_SECONDS
      : (await endpointOf(db, event))?.scheduleSeconds;
  return (
    schedule && {
      ...refOf(event),
      round: event.round,
      scheduleMs: schedule.map((seconds) => seconds * SECOND_MS),
    }
  );
}

/** Commits an event with the change that it reports. A merchant with no endpoint has no events. */
export async function publishEvent(
  tx: Tx,
  { awaited = false, data, url, causedByMerchant, followsAuthorization, ...news }: NewEvent,
): Promise<void> {
  const event = {
    ...news,
    id: newId('evt'),
    state: 'pending',
    round: 1,
    awaited,
    url: url ?? null,
    createdAt: tx.now,
  };
  const delivery = await deliveryOf(tx, { ...event, causedByMerchant, followsAuthorization });
  if (!delivery) return;
  await tx.run(insertInto('events', { ...event, data: stringifyJson(await data()) }));
  if (!awaited) await tx.enqueue(start('delivery', delivery, event.orderId));
}

/** Whether the merchant may be about to refuse a payment's result, or has, and the payment is about to be undone. */
export async function mayBeRejected(db: Db, { merchantId, id }: Ref): Promise<boolean> {
  const found = await db.run(sql`
    select from events e where ${matching({ merchantId, subjectId: id })} and awaited and round = 1
      and (state = 'refused' or state = 'pending' and not exists (
        select from calls c where (c.merchant_id, c.subject_id) = (e.merchant_id, e.id)))`);
  return found > 0;
}

/** Starts a new round of attempts, which supersedes a round that is still running. */
export async function resendEvent(tx: Tx, ref: Ref): Promise<void> {
  const before = await getEvent(tx, ref);
  const isAwaited = before.awaited && before.round === 1 && before.state === 'pending';
  if (
    isAwaited &&
    ((await endpointOf(tx, before))?.required ||
      (await mayBeRejected(tx, { ...ref, id: before.subjectId })))
  ) {
    throw conflict(
      'delivery_running',
      'A payment depends on this delivery. Let its schedule run out first.',
    );
  }
  await tx.run(
    sql`update events set round = round + 1, state = 'pending' where ${identifies(ref)}`,
  );
  const event = await getEvent(tx, ref);
  const delivery = await deliveryOf(tx, event);
  if (!delivery)
    throw conflict('endpoint_not_set', `There is no ${event.purpose} endpoint to send to.`);
  await tx.enqueue(start('delivery', delivery, event.orderId));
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
