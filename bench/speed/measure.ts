import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'kysely';
import { required } from '../../core/refusal.ts';
import { runSql } from './sql.ts';
import type { System } from './system.ts';
import { cpuSoFar } from './usage.ts';

const AT_ONCE = 16;
const ALONE = 21;

/** What an operation's first calls are for, which are not timed: Node.js compiles what they run. */
const WARM_UP = 300;

export const callsFor = (count: number, rounds: number): number =>
  WARM_UP + rounds * (ALONE + count);

type Call = () => Promise<unknown>;

export interface Operation {
  name: string;
  /** Whose statements are counted, if not ours. */
  database?: string;
  atOnce?: number;
  /** How many are made one at a time. */
  alone?: number;
  /** Makes what one call needs, which is not timed. The call throws unless it did its work. */
  prepare(): Promise<Call>;
}

export interface Measurement {
  perSecond: number;
  aloneMs: number;
  medianMs: number;
  p99Ms: number;
  events: number;
  statements: number;
  /** Of Temporal, the workers, the API, and everything else on the machine. */
  cpuMs: number[];
}

export async function inParallel<T>(calls: (() => Promise<T>)[], width = AT_ONCE): Promise<T[]> {
  const [queue, results] = [calls.values(), [] as T[]];
  await Promise.all(
    Array.from({ length: width }, async () => {
      for (const call of queue) results.push(await call());
    }),
  );
  return results;
}

export function latencies(calls: Call[], width?: number): Promise<number[]> {
  const timed = (call: Call) => async (): Promise<number> => {
    const start = performance.now();
    await call();
    return performance.now() - start;
  };
  return inParallel(calls.map(timed), width);
}

export function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1] ?? Number.NaN;
}

export async function untilClosed({ temporal, database }: System, since: Date): Promise<void> {
  const running = `ExecutionStatus = 'Running' AND StartTime >= '${since.toISOString()}'`;
  const deadline = Date.now() + 120_000;
  const queued = sql`select from outbox where created_at >= ${since} limit 1`;
  while (
    (await runSql(database, queued)).length + (await temporal.workflow.count(running)).count >
    0
  ) {
    if (Date.now() > deadline) throw new Error('Some workflows did not close in two minutes.');
    await sleep(50);
  }
}

function prepared({ prepare }: Operation, count: number): Promise<Call[]> {
  return inParallel(Array.from({ length: count }, () => prepare));
}

export async function warmUp(system: System, operation: Operation): Promise<void> {
  const start = new Date();
  await latencies(await prepared(operation, WARM_UP), operation.atOnce);
  await untilClosed(system, start);
}

export async function measure(
  system: System,
  operation: Operation,
  count: number,
): Promise<Measurement> {
  const { database, temporal } = system;
  const { database: counted = 'tenderflow', atOnce, alone = ALONE } = operation;
  const preparing = new Date();
  const calls = await prepared(operation, alone + count);
  await untilClosed(system, preparing);
  const oneByOne = await latencies(calls.splice(0, alone), 1);
  await untilClosed(system, preparing);

  await runSql(database, sql`select pg_stat_statements_reset()`);
  const [start, before] = [new Date(), cpuSoFar(system.pids)];
  const loaded = await latencies(calls, atOnce);
  await untilClosed(system, start);
  const seconds = (Date.now() - start.getTime()) / 1000;
  const cpuMs = cpuSoFar(system.pids).map((ms, at) => (ms - (before[at] ?? 0)) / count);
  const [row] = await runSql(
    database,
    sql<{ statements: number }>`
    select coalesce(sum(calls), 0)::int as statements
    from pg_stat_statements join pg_database on oid = dbid where datname = ${counted}
      -- Our own waiting is not the operation's.
      and query not like 'select from outbox%'`,
  );
  const { statements } = required(row, 'count');
  let events = 0;
  for await (const run of temporal.workflow.list({
    query: `StartTime >= '${start.toISOString()}'`,
  }))
    events += run.historyLength;
  return {
    perSecond: count / seconds,
    aloneMs: percentile(oneByOne, 0.5),
    medianMs: percentile(loaded, 0.5),
    p99Ms: percentile(loaded, 0.99),
    events: events / count,
    statements: statements / count,
    cpuMs,
  };
}
