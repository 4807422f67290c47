import { later } from '../../core/time.ts';
import type { Message } from '../../core/workflows/contracts.ts';
import { COUNT } from '../conditions.ts';
import { json } from '../schema/columns.ts';
import type { Db } from './connection.ts';

/** Hands a message to Temporal. Doing so twice must be harmless. */
export type OutboxSender = (message: Message) => Promise<void>;

export interface Queued {
  id: string;
  message: Message;
}

/** How long whoever holds a message has to send it before the relay tries. */
const HEAD_START_MS = 3000;

export async function insertMessage(db: Db, message: Message, now: Date): Promise<Queued> {
  const { id } = await db.acrossMerchants
    .insertInto('outbox')
    .values({ message: json(message), createdAt: now, dueAt: later(now, HEAD_START_MS) })
    .returning('id')
    .executeTakeFirstOrThrow();
  return { id, message };
}

export async function sendMessage(
  db: Db,
  send: OutboxSender,
  { id, message }: Queued,
): Promise<void> {
  await send(message);
  await db.acrossMerchants.deleteFrom('outbox').where('id', '=', id).execute();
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
