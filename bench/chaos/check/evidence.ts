/** The records of each party, read raw: with SQL of our own, and none of the product's code. */
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import pg from 'pg';
import type { LeftOpen } from '../load/left-open.ts';
import type { Account } from '../load/shop.ts';
import type { Story } from '../story.ts';
import type { Received } from '../system/merchant.ts';
import type { Look } from './watch.ts';

export interface Ledger {
  entries: {
    postingId: string;
    shop: string;
    book: string;
    accountId: string | null;
    orderId: string | null;
    tenderId: string | null;
    amount: string;
    currency: string;
  }[];
  accounts: { id: string; balance: string; held: string; currency: string }[];
  /** Everything that a request can make. */
  records: { id: string; kind: string; shop: string; state: string }[];
  disputes: {
    id: string;
    orderId: string;
    reference: string;
    state: string;
    amount: string;
    currency: string;
  }[];
  attention: { kind: string; orderId: string | null; message: string }[];
}

export interface ProcessorOperation {
  type: string;
  requestId: string;
  orderId: string | null;
  amountMinor: string;
  currency: string;
}

/** Of all Temporal's data. */
export interface Loss {
  leftOpen: LeftOpen[];
  /** Those of them that had no workflow again after `waitedMs`. */
  missing: LeftOpen[];
  waitedMs: number;
  /** The kinds of work that no story got as far as. */
  neverOpen: string[];
}

export interface Evidence {
  shops: { name: string; currency: string }[];
  stories: Story[];
  accounts: Account[];
  ledger: Ledger;
  processor: ProcessorOperation[];
  received: Received[];
  looks: Look[];
  losses: Loss[];
  schedules: string[];
  /** Holds, workflows and the like that were still open when the time to settle ran out. */
  unfinished: string[];
  /** Processes that ended by themselves, answers of 500, and faults that a retry hid. */
  breakdowns: string[];
}

export async function withDatabase<T>(
  url: string,
  read: (rows: <Row>(text: string, values?: unknown[]) => Promise<Row[]>) => Promise<T>,
): Promise<T> {
  const client = new pg.Client(url).on('error', () => {});
  await client.connect();
  try {
    await client.query('begin isolation level repeatable read read only');
    return await read(async (text, values) => (await client.query(text, values)).rows);
  } finally {
    await client.end();
  }
}

export function readLedger(databaseUrl: string): Promise<Ledger> {
  return withDatabase(databaseUrl, async (rows) => ({
    entries: await rows(`
      select posting_id::text as "postingId", m.name as shop, book, account_id as "accountId",
        order_id as "orderId", tender_id as "tenderId", amount::text, currency
      from entries join merchants m on m.id = merchant_id`),
    accounts: await rows('select id, balance::text, held::text, currency from accounts'),
    records: await rows(`
      select r.id, kind, m.name as shop, state from (
        select merchant_id, id, 'payment' as kind, state from payments
        union all select merchant_id, id, 'refund', (
            select min(state) from refund_parts where (merchant_id, refund_id) = (f.merchant_id, f.id))
          from refunds f where kind = 'refund' and origin = 'shop'
        union all select merchant_id, id, 'appeasement', state from appeasements
        union all select merchant_id, id, 'return', state from returns
        union all select merchant_id, id, 'order', state from orders
        union all select merchant_id, id, 'validation', state from validations
        union all select merchant_id, id, 'source', state from sources
        union all select merchant_id, id, 'plan', state from plans
        union all select merchant_id, id, 'checkout', state from checkouts
        union all select merchant_id, id, 'payout', state from payouts
      ) r join merchants m on m.id = merchant_id`),
    disputes: await rows(
      'select id, order_id as "orderId", reference, state, amount::text, currency from disputes',
    ),
    attention: await rows(
      'select kind, order_id as "orderId", message from attention where resolved_at is null',
    ),
  }));
}

export async function readSchedules(address: string): Promise<string[]> {
  const connection = await Connection.connect({ address });
  try {
    const ids: string[] = [];
    for await (const { scheduleId } of new Client({ connection }).schedule.list())
      ids.push(scheduleId);
    return ids;
  } finally {
    await connection.close();
  }
}

/** A step that throws is tried again, so these would leave no other trace. */
export async function readHiddenFaults(folder: string): Promise<string[]> {
  const logs = (await readdir(folder)).filter((name) => /^(api|worker)-\d+\.log$/.test(name));
  const texts = await Promise.all(logs.map((name) => readFile(join(folder, name), 'utf8')));
  return texts.flatMap(
    (text) =>
      text.match(/(deadlock detected|Broken invariant|cannot go from|violates)[^"]*/g) ?? [],
  );
}

export async function readProcessor(sandboxUrl: string): Promise<ProcessorOperation[]> {
  const response = await fetch(`${sandboxUrl}/operations`);
  return ((await response.json()) as { data: ProcessorOperation[] }).data;
}
