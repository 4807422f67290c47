import { setTimeout as sleep } from 'node:timers/promises';
import type { Lifetime } from '../../cli/lifetime.ts';
import {
  type Evidence,
  type Loss,
  readHiddenFaults,
  readLedger,
  readProcessor,
  readSchedules,
} from './check/evidence.ts';
import { findUnfinished } from './check/unfinished.ts';
import { Watch } from './check/watch.ts';
import { rereadPayments, runLoad } from './load/index.ts';
import { loseAlong } from './losses.ts';
import { Random } from './random.ts';
import { type Stage, setStage } from './stage.ts';
import { killAlong } from './system/killer.ts';
import { Tally } from './tally.ts';

export interface Options {
  /** The arguments with which Node.js runs `tenderflow`. */
  program: string[];
  seed: number;
  operations: number;
  kills: number;
  /** Of all Temporal's data. */
  losses: number;
  clients: number;
  /** In seconds: how long one request may take to have an outcome, and the system to settle. */
  patience: number;
}

export interface Run {
  evidence: Evidence;
  tallies: Record<
    | 'operations'
    | 'kills'
    | 'processorFaults'
    | 'merchantFaults'
    | 'clientFaults'
    | 'eventFaults'
    | 'retries',
    Tally
  >;
}

/** Leaves its processes to `lifetime`, and their data and logs in `folder`. */
export async function runChaos(
  lifetime: Lifetime,
  folder: string,
  options: Options,
  say: (line: string) => void = () => {},
): Promise<Run> {
  const { signal } = lifetime;
  const patienceMs = options.patience * 1000;
  const stage = await setStage(lifetime, folder, {
    program: options.program,
    random: new Random(String(options.seed)),
    patienceMs,
  });
  const { cluster, sandbox, proxy, traffic, load } = stage;
  const { shops, dashboard, merchant, operations, stories } = load;
  const watch = new Watch({ ...cluster, sandboxDatabaseUrl: sandbox.databaseUrl });
  lifetime.atEnd(() => watch.stop());

  say('Starting the load');
  const { kills, losses } = await loadWithFaults(stage, watch, options, signal, say);

  say('Asking for the movements that no event told of');
  // A page that meets a fault is asked for again only after a minute.
  proxy.isCalm = true;
  await Promise.all(
    shops.map(({ client, processorId }) =>
      client.demand({ path: `/v1/processors/${processorId}/sync`, body: {} }),
    ),
  );

  say('Waiting for the system to settle');
  const unfinished = await settle(stage, patienceMs, signal);
  await rereadPayments(load);
  await watch.look();
  await watch.stop();
  return {
    evidence: {
      stories,
      shops: shops.map(({ name, currency }) => ({ name, currency })),
      accounts: shops
        .flatMap(({ customers }) => customers)
        .flatMap((it) => [it.giftCard, it.storeCredit, it.points]),
      ledger: await readLedger(cluster.databaseUrl),
      processor: await readProcessor(sandbox.url),
      received: merchant.received,
      looks: watch.looks,
      losses,
      schedules: await readSchedules(cluster.temporalAddress),
      unfinished,
      breakdowns: [
        ...traffic.errors,
        ...dashboard.errors,
        ...cluster.processes.flatMap(({ crashes }) => crashes),
        ...(await readHiddenFaults(folder)),
      ],
    },
    tallies: {
      operations,
      kills,
      processorFaults: proxy.faults,
      merchantFaults: merchant.faults,
      clientFaults: traffic.faults,
      eventFaults: dashboard.faults,
      retries: traffic.retries,
    },
  };
}

async function loadWithFaults(
  { cluster, traffic, load }: Stage,
  watch: Watch,
  options: Options,
  interrupted: AbortSignal,
  say: (line: string) => void,
): Promise<{ kills: Tally; losses: Loss[] }> {
  const [kills, losses] = [new Tally(), [] as Loss[]];
  const progress = (): number => load.operations.total / options.operations;
  const ticker = setInterval(
    () => say(`${load.operations.total} operations, ${kills.total} kills, ${losses.length} losses`),
    15_000,
  );
  // The load outlasts the last fault, so that none falls on an idle system.
  const enough = (): boolean =>
    interrupted.aborted ||
    traffic.gaveUp ||
    (progress() >= 1 && kills.total >= options.kills && losses.length >= options.losses);
  const loadEnded = new AbortController();
  const plan = { ...options, progress, signal: loadEnded.signal };
  const copies = Math.min(load.shops.length, Math.ceil(options.operations / 1000));
  await Promise.all([
    runLoad(load, options.clients, enough).finally(() => loadEnded.abort()),
    killAlong(cluster.processes, plan, load.random.stream('kills'), kills),
    loseAlong({ cluster, load, watch }, { ...plan, copies }, losses),
  ]).finally(() => clearInterval(ticker));
  return { kills, losses };
}

/** Returns what is still open when patience runs out. Nothing is nudged: recovery is the product's job. */
async function settle(
  { cluster: { processes, databaseUrl, temporalAddress }, proxy }: Stage,
  patienceMs: number,
  signal: AbortSignal,
): Promise<string[]> {
  signal.throwIfAborted();
  await Promise.all(processes.map((it) => it.ready()));
  const deadline = Date.now() + patienceMs;
  // Twice in a row, because Temporal's list of workflows lags behind them.
  for (let quiet = 0; ; await sleep(1000)) {
    signal.throwIfAborted();
    const unfinished = await findUnfinished(databaseUrl, temporalAddress);
    quiet = unfinished.length === 0 && proxy.inFlight === 0 ? quiet + 1 : 0;
    if (quiet === 2 || Date.now() > deadline) return unfinished;
  }
}
