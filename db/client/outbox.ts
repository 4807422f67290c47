import { type InsertQueryBuilder, sql } from 'kysely';
import { later } from '../../core/time.ts';
import type { Message } from '../../core/workflows/contracts.ts';
import { COUNT } from '../conditions.ts';
import { json } from '../schema/columns.ts';
import type { Tables } from '../schema/tables.ts';
import type { Db } from './connection.ts';

/** Hands a message to Temporal. Doing so twice must be harmless. */
export type OutboxSender = (queued: Queued) => Promise<void>;

export interface Queued {
  id: string;
  message: Message;
}

/** How long whoever holds a message has to send it before the relay tries. */
const HEAD_START_MS = 3000;

export function insertionOf(
  db: Db,
  messages: readonly Message[],
  now: Date,
): InsertQueryBuilder<Tables, 'outbox', Queued> {
  const times = { createdAt: now, dueAt: later(now, HEAD_START_MS) };
  return db.acrossMerchants
    .insertInto('outbox')
    .values(messages.map((message) => ({ message: json(message), ...times })))
    .returning(['id', 'message']);
}

export async function deleteMessage(db: Db, { id }: Queued): Promise<void> {
  await db.acrossMerchants.deleteFrom('outbox').where('id', '=', id).execute();
}

/** Gives whoever holds the message another head start. */
export async function keepFromRelay(db: Db, { id }: Queued, now: Date): Promise<void> {
  await db.acrossMerchants
    .updateTable('outbox')
    .set({ dueAt: later(now, HEAD_START_MS) })
    .where('id', '=', id)
    .execute();
}

export async function isQueued(db: Db, workflowId: string): Promise<boolean> {
  const found = await db.acrossMerchants
    .selectFrom('outbox')
    .select('id')
    .where(sql`message ->> 'workflowId'`, '=', workflowId)
    .limit(1)
    .executeTakeFirst();
  return found !== undefined;
}

/** Takes messages that a crash or an outage left behind. Several relays can run side by side. */
export async function claimOverdue(db: Db, now: Date, limit: number): Promise<Queued[]> {
  return db.acrossMerchants
    .updateTable('outbox')
    .set({ dueAt: later(now, HEAD_START_MS) })
    .where('id', 'in', (eb) =>
      eb
        .selectFrom('outbox')
        .select('id')
        .where('dueAt', '<=', now)
        .orderBy('dueAt')
        .limit(limit)
        .forUpdate()
        .skipLocked(),
    )
    .returning(['id', 'message'])
    .execute();
}

export async function outboxSize(db: Db): Promise<number> {
  const { size } = await db.acrossMerchants
    .selectFrom('outbox')
    .select(COUNT.as('size'))
    .executeTakeFirstOrThrow();
  return size;
}
