import type { EventState, MerchantEvent } from '../../core/callbacks/event.ts';
import { parseJson, stringifyJson } from '../../core/json.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { type PageRequest, paged } from '../conditions.ts';
import type { Row } from '../schema/tables.ts';

/** Whether the merchant may be about to refuse a payment's result, or has, and the payment is about to be undone. */
export async function mayBeRejected(db: Db, { merchantId, id }: Ref): Promise<boolean> {
  const found = await db
    .of({ merchantId })
    .selectFrom('events')
    .select('id')
    .where((eb) => eb.and({ subjectId: id, awaited: true, round: 1 }))
    .where((eb) => {
      const calls = eb
        .selectFrom('calls')
        .select('calls.id')
        .whereRef('calls.subjectId', '=', 'events.id');
      return eb('state', '=', 'refused').or(
        eb('state', '=', 'pending').and(eb.not(eb.exists(calls))),
      );
    })
    .executeTakeFirst();
  return found !== undefined;
}

function eventOf(row: Row<'events'>): MerchantEvent {
  return { ...row, data: parseJson(row.data) as MerchantEvent['data'] };
}

export async function insertEvent(
  tx: Tx,
  event: Omit<MerchantEvent, 'data' | 'refusal'>,
  data: object,
): Promise<void> {
  await tx.write(
    { table: 'events' },
    tx
      .of(event)
      .insertInto('events')
      .values({ ...event, data: stringifyJson(data) }),
  );
}

export async function startNextRound(tx: Tx, ref: Ref): Promise<void> {
  await tx
    .of(ref)
    .updateTable('events')
    .set((eb) => ({ round: eb('round', '+', 1), state: 'pending' }))
    .where('id', '=', ref.id)
    .execute();
}

export async function getEvent(db: Db, ref: Ref): Promise<MerchantEvent> {
  const row = await db
    .of(ref)
    .selectFrom('events')
    .selectAll()
    .where('id', '=', ref.id)
    .executeTakeFirst();
  if (!row) throw notFound('event', ref.id);
  return eventOf(row);
}

export async function listEvents(
  db: Db,
  filter: { merchantId: string } & Partial<
    Pick<MerchantEvent, 'orderId' | 'subjectId' | 'type' | 'state'>
  >,
  page: PageRequest,
): Promise<MerchantEvent[]> {
  const chosen = db
    .of(filter)
    .selectFrom('events')
    .selectAll()
    .where((eb) =>
      eb.and({
        orderId: filter.orderId,
        subjectId: filter.subjectId,
        type: filter.type,
        state: filter.state,
      }),
    );
  return (await paged(chosen, page).execute()).map(eventOf);
}

/** False if the round has been superseded or has already ended. */
export async function endRound(
  tx: Tx,
  round: Ref & { round: number },
  state: EventState,
  refusal: string | null = null,
): Promise<boolean> {
  const { numUpdatedRows } = await tx
    .of(round)
    .updateTable('events')
    .set({ state, refusal })
    .where((eb) => eb.and({ id: round.id, round: round.round, state: 'pending' }))
    .executeTakeFirstOrThrow();
  return numUpdatedRows === 1n;
}

export async function hasEvent(db: Db, ref: Ref): Promise<boolean> {
  const row = await db
    .of(ref)
    .selectFrom('events')
    .select('id')
    .where('id', '=', ref.id)
    .executeTakeFirst();
  return row !== undefined;
}
