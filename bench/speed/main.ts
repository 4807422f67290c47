import { parseArgs } from 'node:util';
import { DemoClient } from '../../cli/demo/client.ts';
import { runDemoSteps } from '../../cli/demo/steps.ts';
import type { Lifetime } from '../../cli/lifetime.ts';
import { required } from '../../core/refusal.ts';
import { floorOn } from './floor.ts';
import type { Beside } from './hanging.ts';
import { hangingOn } from './hanging.ts';
import type { Operation } from './measure.ts';
import { callsFor, type Measurement, measure, warmUp } from './measure.ts';
import { type Peer, startMedusa } from './medusa.ts';
import { operationsOn } from './operations.ts';
import type { Round } from './report.ts';
import { reportFigures, reportRatios } from './report.ts';
import { seedShop } from './shop.ts';
import { benchmark, type System } from './system.ts';
import { heading, row } from './table.ts';
import { watchMemory } from './usage.ts';

const { values } = parseArgs({
  options: {
    count: { type: 'string', default: '150' },
    rounds: { type: 'string', default: '3' },
    workers: { type: 'string', default: '1' },
    'temporal-bin': { type: 'string' },
    only: { type: 'string' },
    demo: { type: 'boolean' },
    medusa: { type: 'boolean' },
  },
});
const [count, rounds, workers] = (['count', 'rounds', 'workers'] as const).map((name) => {
  if (!/^[1-9]\d*$/.test(values[name]))
    throw new Error(`--${name} must be a whole number above zero.`);
  return Number(values[name]);
}) as [number, number, number];

/** What is measured in a row, with the floor on either side. The peer's turn comes right after ours. */
const GROUPS = [
  ['giftCard'],
  ['card'],
  ['slowCard', 'peerPayment', 'besideProcessor', 'besideEndpoint'],
  ['refund'],
  ['peerRefund'],
  ['appeasement'],
  ['split'],
];

/** A shared machine's speed drifts. So everything takes turns, and is measured once in each round. */
async function measureAll(lifetime: Lifetime, system: System, peer?: Peer): Promise<void> {
  const floor = await floorOn(lifetime, system);
  const own = await operationsOn(system);
  const card = required(own.card, 'operation');
  const operations: Record<string, Operation & { beside?: Beside }> = {
    ...own,
    ...(peer && { peerPayment: peer.payment, peerRefund: peer.refund }),
  };
  for (const [key, what] of [
    ['besideProcessor', 'processor'],
    ['besideEndpoint', 'endpoint'],
  ] as const)
    operations[key] = {
      ...card,
      name: `Card payment, while another merchant's ${what} hangs`,
      beside: await hangingOn(system, what),
    };
  const isChosen = (key: string): boolean =>
    key in operations && (values.only?.split(',').includes(key) ?? true);
  const groups = GROUPS.map((keys) => keys.filter(isChosen)).filter((keys) => keys.length > 0);
  const chosen = (key: string): (typeof operations)[string] => required(operations[key], key);
  for (const operation of [
    floor,
    ...groups
      .flat()
      .map(chosen)
      .filter((it) => !it.beside && !it.atOnce),
  ])
    await warmUp(system, operation);

  // Twice as many, so that it lasts as long: Temporal handles a workflow's timers after it has closed.
  const measureFloor = (): Promise<Measurement> => measure(system, floor, 2 * count);
  const measured: Round[] = [];
  let before = await measureFloor();
  while (measured.length < rounds) {
    console.error(`Round ${measured.length + 1} of ${rounds}…`);
    const round: Round = { floor: before };
    for (const keys of groups) {
      for (const key of keys) {
        const { beside = (work) => work(), ...operation } = chosen(key);
        round[key] = await beside(() => measure(system, operation, count));
      }
      const after = await measureFloor();
      for (const key of keys)
        required(round[key], key).floor = (before.perSecond + after.perSecond) / 2;
      before = after;
    }
    measured.push(round);
    // So that a run which fails late has still told something.
    console.error(
      Object.entries(round)
        .map(([key, it]) => `${key} ${it.perSecond.toFixed(1)}/s`)
        .join(', '),
    );
  }
  const names = groups.flat().map((key) => [key, chosen(key).name]);
  reportFigures(measured, { floor: floor.name, ...Object.fromEntries(names) });
  reportRatios(measured);
}

await benchmark({ workers, temporalBin: values['temporal-bin'] }, async (lifetime, system) => {
  if (values.demo) {
    const { apiKey, users } = await seedShop(system);
    await runDemoSteps(new DemoClient(system.apiUrl, apiKey), system.sandboxUrl, users);
  }
  const peer = values.medusa
    ? await startMedusa(lifetime, system, callsFor(count, rounds))
    : undefined;
  const { api, workers: workerPids, temporal } = system.pids;
  const peaks = Object.entries({
    'The API and the workers together': watchMemory([...api, ...workerPids]),
    Temporal: watchMemory(temporal),
    ...(peer && { Medusa: watchMemory([peer.pid]) }),
  });
  await measureAll(lifetime, system, peer);
  heading('Peak memory', 'MB');
  for (const [name, peakMb] of peaks) row(name, peakMb());
});
