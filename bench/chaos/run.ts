import { setTimeout as sleep } from 'node:timers/promises';
import type { Lifetime } from '../../cli/lifetime.ts';
import { type Evidence, readHiddenFaults, readLedger, readProcessor } from './check/evidence.ts';
import { findUnfinished } from './check/unfinished.ts';
import { Client } from './load/client.ts';
import { enrol } from './load/credentials.ts';
import { Dashboard } from './load/dashboard.ts';
import { rereadPayments, runLoad } from './load/index.ts';
import { furnishShop } from './load/shop.ts';
import { Random } from './random.ts';
import { makeCertificate } from './system/certificate.ts';
import { type Cluster, startCluster } from './system/cluster.ts';
import { killAlong } from './system/killer.ts';
import { startMerchant } from './system/merchant.ts';
import { FaultyProxy } from './system/proxy.ts';
import { startSandbox } from './system/sandbox.ts';
import { Tally } from './tally.ts';

export interface Options {
  seed: number;
  operations: number;
  kills: number;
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
  const [random, patienceMs] = [new Random(String(options.seed)), options.patience * 1000];
  const certificate = await makeCertificate(folder);
  const sandboxUrl = await startSandbox(lifetime, folder);
  const proxy = new FaultyProxy(sandboxUrl, random.stream('proxy'));
  const merchant = await startMerchant(lifetime, certificate, random.stream('merchant'));
  const cluster = await startCluster(lifetime, folder, certificate);
  const { apiUrls, processes } = cluster;
  const { processorId, ...credentials } = await enrol(
    cluster,
    await proxy.listen(lifetime, certificate),
  );
  proxy.eventUrls = apiUrls.map((url) => `${url}/v1/processors/${processorId}/events`);
  const client = new Client({
    apiUrls,
    credentials,
    random: random.stream('client'),
    patienceMs,
    signal,
  });
  const dashboard = new Dashboard({
    sandboxUrl,
    eventUrls: proxy.eventUrls,
    random: random.stream('dashboard'),
    patienceMs,
    signal,
  });
  const customers = await furnishShop(client, processorId, merchant.url);

  say('Starting the load');
  const [operations, kills] = [new Tally(), new Tally()];
  const progress = (): number => operations.total / options.operations;
  const ticker = setInterval(
    () => say(`${operations.total} operations, ${kills.total} kills`),
    15_000,
  );
  const loadEnded = new AbortController();
  const [stories] = await Promise.all([
    runLoad({
      client,
      dashboard,
      clients: options.clients,
      customers,
      refuses: merchant.refuses,
      random,
      operations,
      // The load outlasts the last kill, so that none falls on an idle system.
      enough: () =>
        signal.aborted || client.gaveUp || (progress() >= 1 && kills.total >= options.kills),
    }).finally(() => loadEnded.abort()),
    killAlong(
      processes,
      { kills: options.kills, progress, signal: loadEnded.signal },
      random.stream('kills'),
      kills,
    ),
  ]).finally(() => clearInterval(ticker));

  say('Asking for the movements that no event told of');
  // A page that meets a fault is asked for again only after a minute.
  proxy.isCalm = true;
  await client.demand({ path: `/v1/processors/${processorId}/sync`, body: {} });

  say('Waiting for the system to settle');
  const unfinished = await settle(cluster, proxy, patienceMs, signal);
  await rereadPayments(client, stories);
  return {
    evidence: {
      stories,
      accounts: customers.flatMap(({ giftCard, storeCredit }) => [giftCard, storeCredit]),
      ledger: await readLedger(cluster.databaseUrl),
      processor: await readProcessor(sandboxUrl),
      received: merchant.received,
      unfinished,
      breakdowns: [
        ...client.errors,
        ...dashboard.errors,
        ...processes.flatMap(({ crashes }) => crashes),
        ...(await readHiddenFaults(folder)),
      ],
    },
    tallies: {
      operations,
      kills,
      processorFaults: proxy.faults,
      merchantFaults: merchant.faults,
      clientFaults: client.faults,
      eventFaults: dashboard.faults,
      retries: client.retries,
    },
  };
}

/** Returns what is still open when patience runs out. Nothing is nudged: recovery is the product's job. */
async function settle(
  { processes, databaseUrl, temporalAddress }: Cluster,
  proxy: FaultyProxy,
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
