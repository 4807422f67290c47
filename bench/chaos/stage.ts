/** Starts every party to a run, and furnishes the shops. */
import type { Lifetime } from '../../cli/lifetime.ts';
import { Client, Traffic } from './load/client.ts';
import { enrol } from './load/credentials.ts';
import { Dashboard } from './load/dashboard.ts';
import type { Load } from './load/index.ts';
import { furnishShop, SHOPS } from './load/shop.ts';
import type { Random } from './random.ts';
import { makeCertificate } from './system/certificate.ts';
import { type Cluster, startCluster } from './system/cluster.ts';
import { startMerchant } from './system/merchant.ts';
import { FaultyProxy } from './system/proxy.ts';
import { type Sandbox, startSandbox } from './system/sandbox.ts';
import { Tally } from './tally.ts';

export interface Stage {
  cluster: Cluster;
  sandbox: Sandbox;
  proxy: FaultyProxy;
  traffic: Traffic;
  load: Load;
}

export async function setStage(
  lifetime: Lifetime,
  folder: string,
  { program, random, patienceMs }: { program: string[]; random: Random; patienceMs: number },
): Promise<Stage> {
  const certificate = await makeCertificate(folder);
  const sandbox = await startSandbox(lifetime, folder);
  const proxy = new FaultyProxy(sandbox.url, random.stream('proxy'));
  const merchant = await startMerchant(lifetime, certificate, random.stream('merchant'));
  const cluster = await startCluster(lifetime, folder, certificate, program);
  const processorUrl = await proxy.listen(lifetime, certificate);
  proxy.apiUrls = cluster.apiUrls;

  const traffic = new Traffic();
  const calling = { apiUrls: cluster.apiUrls, patienceMs, signal: lifetime.signal };
  const shops = await Promise.all(
    SHOPS.map(async (terms) => {
      const { processorId, ...credentials } = await enrol(cluster, terms.name, processorUrl);
      const client = new Client({
        ...calling,
        credentials,
        traffic,
        random: random.stream(terms.name),
      });
      return furnishShop({ ...terms, processorId, client }, merchant.url);
    }),
  );
  const dashboard = new Dashboard({
    ...calling,
    sandboxUrl: sandbox.url,
    random: random.stream('dashboard'),
  });
  const load = { shops, dashboard, merchant, random, operations: new Tally(), stories: [] };
  return { cluster, sandbox, proxy, traffic, load };
}
