import { parseArgs } from 'node:util';
import { DemoClient } from '../../cli/demo/client.ts';
import { runDemoSteps } from '../../cli/demo/steps.ts';
import type { Lifetime } from '../../cli/lifetime.ts';
import { floorOn } from './floor.ts';
import { callsFor, type Measurement, measure } from './measure.ts';
import { type Peer, startMedusa } from './medusa.ts';
import { operationsOn } from './operations.ts';
import { seedShop } from './shop.ts';
import { benchmark, type System } from './system.ts';
import { heading, row } from './table.ts';
import { watchMemory } from './usage.ts';

const { values } = parseArgs({
  options: {
    count: { type: 'string', default: '200' },
    workers: { type: 'string', default: '1' },
    'temporal-bin': { type: 'string' },
    only: { type: 'string' },
    demo: { type: 'boolean' },
    medusa: { type: 'boolean' },
  },
});
const [count, workers] = (['count', 'workers'] as const).map((name) => {
  if (!/^[1-9]\d*$/.test(values[name]))
    throw new Error(`--${name} must be a whole number above zero.`);
  return Number(values[name]);
}) as [number, number];

const verdict = (target: number, met: boolean): string => `${target}, ${met ? 'met' : 'missed'}`;

const COLUMNS = ['Alone, ms', 'Median, ms', 'p99, ms', 'Events', 'SQL', 'CPU, ms'];

function report(name: string, it: Measurement, againstFloor: string[] = ['', '', '']): void {
  const figures = [it.aloneMs, it.medianMs, it.p99Ms, it.events, it.statements];
  const whole = (figure: number): string => figure.toFixed(0);
  row(
    name,
    it.perSecond.toFixed(1),
    ...againstFloor,
    ...figures.map(whole),
    it.cpuMs.map(whole).join(' + '),
  );
}

/**
 * A shared machine's speed drifts. So the floor is measured between the operations, each is held
 * against the mean of the two beside it, and the peer's turn comes right after ours.
 */
async function measureAll(
  lifetime: Lifetime,
  system: System,
  peer?: Peer,
): Promise<Map<string, Measurement>> {
  const bare = await floorOn(lifetime, system);
  const measured = new Map<string, Measurement>();
  // Twice as many, so that it lasts as long: Temporal handles a workflow's timers after it has closed.
  const measureFloor = (): Promise<Measurement> => measure(system, bare, 2 * count);
  let before = await measureFloor();
  heading('Operation', 'A second', 'The floor', 'Ratio', 'Target', ...COLUMNS);
  report(bare.name, before);
  for (const [key, operation] of Object.entries(await operationsOn(system))) {
    if (values.only && !values.only.split(',').includes(key)) continue;
    const it = await measure(system, operation, count);
    const after = await measureFloor();
    const floor = (before.perSecond + after.perSecond) / 2;
    const [ratio, { target }] = [it.perSecond / floor, operation];
    report(operation.name, it, [
      floor.toFixed(1),
      ratio.toFixed(2),
      verdict(target, ratio >= target),
    ]);
    measured.set(key, it);
    before = after;
    const theirs = { card: peer?.payment, refund: peer?.refund }[key];
    if (!theirs) continue;
    const peers = await measure(system, theirs, count);
    report(theirs.name, peers);
    measured.set(`peer's ${key}`, peers);
    before = await measureFloor();
  }
  console.log('\nCPU is that of Temporal + the workers + the API + the rest of the machine.');
  return measured;
}

function compareWithPeer(measured: Map<string, Measurement>): void {
  heading("Ours, divided by Medusa's", 'Ratio', 'Target');
  for (const [name, ours, theirs, figure, target] of [
    ['Card payments a second', 'card', 'card', 'perSecond', 2.5],
    ['Time of a card payment alone', 'card', 'card', 'aloneMs', 0.6],
    ['Refunds a second', 'refund', 'refund', 'perSecond', 2],
    ['Appeasements a second, to its refunds', 'appeasement', 'refund', 'perSecond', 2],
  ] as const) {
    const of = (key: string): number => measured.get(key)?.[figure] ?? Number.NaN;
    const ratio = of(ours) / of(`peer's ${theirs}`);
    row(
      name,
      ratio.toFixed(2),
      verdict(target, figure === 'aloneMs' ? ratio <= target : ratio >= target),
    );
  }
}

await benchmark({ workers, temporalBin: values['temporal-bin'] }, async (lifetime, system) => {
  if (values.demo) {
    const { apiKey, users } = await seedShop(system);
    await runDemoSteps(new DemoClient(system.apiUrl, apiKey), system.sandboxUrl, users);
  }
  const peer = values.medusa ? await startMedusa(lifetime, system, callsFor(count)) : undefined;
  const { api, workers: workerPids, temporal } = system.pids;
  const peaks = Object.entries({
    'The API and the workers together': watchMemory([...api, ...workerPids]),
    Temporal: watchMemory(temporal),
    ...(peer && { Medusa: watchMemory([peer.pid]) }),
  });
  const measured = await measureAll(lifetime, system, peer);
  if (peer) compareWithPeer(measured);
  heading('Peak memory', 'MB');
  for (const [name, peakMb] of peaks) row(name, peakMb());
});
