import { later } from '../../core/time.ts';
import type { Message } from '../../core/workflows/contracts.ts';
import { insertInto, json, sql } from '../sql.ts';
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
  const row = { message: json(message), dueAt: later(now, HEAD_START_MS) };
  const { id } = await db.one<{ id: string }>(sql`${insertInto('outbox', row)} returning id`);
  return { id, message };
}

export async function sendMessage(
  db: Db,
  courier: OutboxSender,
  { id, message }: Queued,
): Promise<void> {
  await courier(message);
  await db.run(sql`delete from outbox where id = ${id}`);
}

/** Takes messages that a crash or an outage left behind. Several relays can run side by side. */
export async function claimOverdue(db: Db, now: Date, limit: number): Promise<Queued[]> {
  return db.rows<Queued>(sql`
    update outbox set due_at = ${later(now, HEAD_START_MS)}
    where id in (
      select id from outbox where due_at <= ${now}
      order by due_at limit ${limit} for update skip locked
    )
    returning id, message`);
}

export async function outboxSize(db: Db): Promise<number> {
  return (await db.one<{ size: number }>(sql`select count(*)::int as size from outbox`)).size;
}
