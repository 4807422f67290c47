import { parseArgs } from 'node:util';
import { Narrator } from '../../cli/demo/narrator.ts';
import { tellStory } from '../../cli/demo/story.ts';
import type { Lifetime } from '../../cli/lifetime.ts';
import { floorOn } from './floor.ts';
import { callsFor, type Measurement, measure, type Operation } from './measure.ts';
import { MEDUSA_VERSION, startMedusa } from './medusa.ts';
import { operationsOn } from './operations.ts';
import { seedShop } from './shop.ts';
import { benchmark, type System } from './system.ts';
import { heading, row } from './table.ts';
import { watchMemory } from './usage.ts';

const { values } = parseArgs({
  options: {
    count: { type: 'string', default: '400' },
    workers: { type: 'string', default: '1' },
    'temporal-bin': { type: 'string' },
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

const COLUMNS = ['Alone, ms', 'Median, ms', 'p99, ms', 'Events', 'SQL'];
const figuresOf = (it: Measurement): string[] =>
  [it.aloneMs, it.medianMs, it.p99Ms, it.events, it.statements].map((figure) => figure.toFixed(0));

/**
 * A shared machine's speed drifts, so the floor is measured between the operations, and each
 * is held against the mean of the two beside it.
 */
async function againstTheFloor(
  lifetime: Lifetime,
  system: System,
): Promise<Map<string, Measurement>> {
  const peakMb = watchMemory([...system.pids.api, ...system.pids.workers]);
  const bare = await floorOn(lifetime, system);
  const measured = new Map<string, Measurement>();
  const cpuOf = (it: Measurement): string => it.cpuMs.map((ms) => ms.toFixed(0)).join(' + ');
  // Twice as many, so that it lasts as long: Temporal handles a workflow's timers after it has closed.
  const measureFloor = (): Promise<Measurement> => measure(system, bare, 2 * count);
  let before = await measureFloor();
  heading('Operation', 'A second', 'The floor', 'Ratio', 'Target', ...COLUMNS, 'CPU, ms');
  row(bare.name, before.perSecond.toFixed(1), '', '', '', ...figuresOf(before), cpuOf(before));
  for (const [key, operation] of Object.entries(await operationsOn(system))) {
    const it = await measure(system, operation, count);
    const after = await measureFloor();
    const floor = (before.perSecond + after.perSecond) / 2;
    const ratio = it.perSecond / floor;
    const rates = [it.perSecond.toFixed(1), floor.toFixed(1), ratio.toFixed(2)];
    row(
      operation.name,
      ...rates,
      verdict(operation.target, ratio >= operation.target),
      ...figuresOf(it),
      cpuOf(it),
    );
    measured.set(key, it);
    before = after;
  }
  console.log(`\nCPU is that of Temporal + the workers + the API + the rest.`);
  console.log(`The API and the workers together peaked at ${await peakMb()} MB.`);
  return measured;
}

async function againstMedusa(
  lifetime: Lifetime,
  system: System,
  ours: Map<string, Measurement>,
): Promise<void> {
  console.log(`\nInstalling Medusa ${MEDUSA_VERSION}…`);
  const peer = await startMedusa(lifetime, system, callsFor(count));
  const peakMb = watchMemory([peer.pid]);
  heading('Operation', 'A second', ...COLUMNS);
  async function shown(operation: Operation): Promise<Measurement> {
    const it = await measure(system, operation, count);
    row(operation.name, it.perSecond.toFixed(1), ...figuresOf(it));
    return it;
  }
  const [payment, refund] = [await shown(peer.payment), await shown(peer.refund)];
  console.log(`\nMedusa peaked at ${await peakMb()} MB.`);

  heading("Ours, divided by Medusa's", 'Ratio', 'Target');
  function compare(
    name: string,
    key: string,
    theirs: Measurement,
    figure: 'perSecond' | 'aloneMs',
    target: number,
  ): void {
    const ratio = (ours.get(key)?.[figure] ?? Number.NaN) / theirs[figure];
    row(
      name,
      ratio.toFixed(2),
      verdict(target, figure === 'perSecond' ? ratio >= target : ratio <= target),
    );
  }
  compare('Card payments a second', 'card', payment, 'perSecond', 2.5);
  compare('Time of a card payment alone', 'card', payment, 'aloneMs', 0.6);
  compare('Refunds a second', 'refund', refund, 'perSecond', 2);
  compare('Appeasements a second, to its refunds', 'appeasement', refund, 'perSecond', 2);
}

await benchmark({ workers, temporalBin: values['temporal-bin'] }, async (lifetime, system) => {
  if (values.demo) {
    const { apiKey, users } = await seedShop(system);
    await tellStory(new Narrator(system.apiUrl, apiKey), system.sandboxUrl, users);
  }
  const ours = await againstTheFloor(lifetime, system);
  if (values.medusa) await againstMedusa(lifetime, system, ours);
});
