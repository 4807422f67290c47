/** The records of each party, read raw: with SQL of our own, and none of the product's code. */
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import pg from 'pg';
import type { Account } from '../load/shop.ts';
import type { Story } from '../story.ts';
import type { Received } from '../system/merchant.ts';

export interface Ledger {
  entries: {
    postingId: string;
    book: string;
    accountId: string | null;
    orderId: string | null;
    tenderId: string | null;
    amount: string;
  }[];
  accounts: { id: string; balance: string; held: string }[];
  /** Everything that a request can make. */
  records: { id: string; orderId: string; state: string | null }[];
  disputes: { orderId: string; reference: string; state: string; amount: string }[];
  attention: { kind: string; orderId: string | null; message: string }[];
}

export interface ProcessorOperation {
  type: string;
  orderId: string;
  amountMinor: string;
}

export interface Evidence {
  stories: Story[];
  accounts: Account[];
  ledger: Ledger;
  processor: ProcessorOperation[];
  received: Received[];
  /** Holds, workflows and the like that were still open when the time to settle ran out. */
  unfinished: string[];
  /** Processes that ended by themselves, answers of 500, and faults that a retry hid. */
  breakdowns: string[];
}

export async function withDatabase<T>(
  url: string,
  read: (rows: <Row>(text: string) => Promise<Row[]>) => Promise<T>,
): Promise<T> {
  const client = new pg.Client(url).on('error', () => {});
  await client.connect();
  try {
    await client.query('begin isolation level repeatable read read only');
    return await read(async (text) => (await client.query(text)).rows);
  } finally {
    await client.end();
  }
}

export function readLedger(databaseUrl: string): Promise<Ledger> {
  return withDatabase(databaseUrl, async (rows) => ({
    entries: await rows(`
      select posting_id::text as "postingId", book, account_id as "accountId",
        order_id as "orderId", tender_id as "tenderId", amount::text
      from entries`),
    accounts: await rows('select id, balance::text, held::text from accounts'),
    records: await rows(`
      select id, order_id as "orderId", state from payments
      union all select id, order_id, null from refunds where kind = 'refund' and origin = 'shop'
      union all select id, order_id, null from appeasements
      union all select id, order_id, state from returns`),
    disputes: await rows(
      'select order_id as "orderId", reference, state, amount::text from disputes',
    ),
    attention: await rows(
      'select kind, order_id as "orderId", message from attention where resolved_at is null',
    ),
  }));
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
