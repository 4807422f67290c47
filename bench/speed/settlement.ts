/** Reconciles a large settlement file against as many operations, and watches the API meanwhile. */

import { createWriteStream, openAsBlob, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { sql } from 'kysely';
import type { Json } from '../../cli/demo/client.ts';
import { required } from '../../core/refusal.ts';
import { listProcessors } from '../../db/processors/processors.ts';
import { seedShop } from './shop.ts';
import { runSql } from './sql.ts';
import { benchmark, type System } from './system.ts';
import { heading, row } from './table.ts';
import { usedMs } from './usage.ts';

const MAX_ROWS = 500_000;
/** One row in so many is not ours, and leaves one of ours missing. */
const STRANGER = 1000;

const { values } = parseArgs({ options: { rows: { type: 'string', default: String(MAX_ROWS) } } });
const count = Number(values.rows);
if (!(count > 0 && count <= MAX_ROWS && count % (10 * STRANGER) === 0))
  throw new Error(`--rows must be a multiple of ${10 * STRANGER}, up to ${MAX_ROWS}.`);

const padded = (number: number): string => String(number).padStart(24, '0');

/** Stripe's layout. Every tenth row is a refund, and every row is converted from euros. */
function* report(rows: number): Generator<string> {
  yield 'balance_transaction_id,created_utc,currency,gross,fee,net,reporting_category,source_id,description,customer_facing_amount,customer_facing_currency,charge_id,payment_intent_id\n';
  for (let n = 1; n <= rows; n++) {
    const [id, euros] = [padded(n % STRANGER === 1 ? rows + n : n), 10 + (n % 90)];
    const middle =
      n % 10 === 0
        ? `-${euros + 1}.25,0.00,-${euros + 1}.25,refund,re_${id},"Refund, in full",-${euros}.00`
        : `${euros + 1}.25,1.00,${euros}.25,charge,ch_${id},"Order, paid",${euros}.00`;
    yield `txn_${id},2026-03-01 12:00:00,usd,${middle},eur,ch_${id},pi_${id}\n`;
  }
}

/** An authorization for each row too, since the file names those as well. They have no tenders. */
async function fill({ database }: System, merchantId: string, processorId: string): Promise<void> {
  for (let from = 1; from <= count; from += 10 * STRANGER)
    await runSql(
      database,
      sql`
      insert into operations (merchant_id, id, processor_id, type, process, owner_id, step, order_id,
        amount, currency, digits, details, state, reference, created_at)
      select ${merchantId}, 'op_' || id || left(type, 2), ${processorId}, type, 'payment', 'pay_' || id, '',
        'ord_' || id, (10 + n % 90) * 100, 'EUR', 2, '{}', 'approved',
        case type when 'refund' then 're_' else 'pi_' end || id, '2026-03-01Z'::timestamptz + n * interval '5s'
      from generate_series(${from}::int, ${from + 10 * STRANGER - 1}::int) n, lpad(n::text, 24, '0') id,
        unnest(array['authorize', case n % 10 when 0 then 'refund' else 'capture' end]) type`,
    );
  await runSql(database, sql`analyze operations`);
  await runSql(database, sql`checkpoint`);
}

/** The most that the process has ever had resident, as the kernel counts it. */
function peakMb(pid: number): string {
  const kb = /VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1];
  return ((Number(kb) * 1024) / 1e6).toFixed(0);
}

await benchmark({ workers: 1 }, async (_, system) => {
  const { merchantId, apiKey } = await seedShop(system);
  const processor = required(
    (await listProcessors(system.database, { merchantId }))[0],
    'processor',
  );
  await fill(system, merchantId, processor.id);
  const api = required(system.pids.api[0], 'API');
  const headers = { authorization: `Bearer ${apiKey}` };
  let [began, cpuBefore] = [0, 0];
  const cpu = (): string => ((usedMs(api) - cpuBefore) / 1000).toFixed(1);
  const seconds = (): string => ((performance.now() - began) / 1000).toFixed(1);

  async function upload(rows: number, status: number): Promise<{ answer: Json; size: string }> {
    const path = join(system.folder, 'settlement.csv');
    await pipeline(report(rows), createWriteStream(path));
    const body = await openAsBlob(path);
    [began, cpuBefore] = [performance.now(), usedMs(api)];
    const url = `${system.apiUrl}/v1/processors/${processor.id}/reconciliations`;
    const response = await fetch(url, { method: 'POST', headers, body });
    if (response.status !== status) throw new Error(await response.text());
    return { answer: await response.json(), size: (body.size / 1e6).toFixed(0) };
  }

  console.log(`The API's peak memory before: ${peakMb(api)} MB.`);
  heading(
    'Rows',
    'File, MB',
    'Status',
    'Answer, s',
    'Complete, s',
    "API's CPU, s",
    "API's peak, MB",
  );
  let { answer, size } = await upload(count, 202);
  const answered = seconds();
  while (answer.state === 'processing') {
    await sleep(500);
    answer = await (
      await fetch(`${system.apiUrl}/v1/reconciliations/${answer.id}`, { headers })
    ).json();
  }
  const strangers = count / STRANGER;
  const expected = {
    matched: count - strangers,
    different: 0,
    missing: strangers,
    extra: strangers,
  };
  if (Object.entries(expected).some(([kind, number]) => answer.counts[kind] !== number))
    throw new Error(`The result is wrong: ${answer.failure ?? JSON.stringify(answer.counts)}`);
  row(String(count), size, '202', answered, seconds(), cpu(), peakMb(api));
  ({ size } = await upload(MAX_ROWS + 1, 413));
  row(String(MAX_ROWS + 1), size, '413', seconds(), '', cpu(), peakMb(api));
});
