import { parseArgs } from 'node:util';
import { floorOn } from './floor.ts';
import { type Measurement, measure } from './measure.ts';
import { operationsOn } from './operations.ts';
import { benchmark } from './system.ts';
import { heading, row } from './table.ts';
import { watchMemory } from './usage.ts';

const { values } = parseArgs({ options: { count: { type: 'string', default: '200' } } });
if (!/^[1-9]\d*$/.test(values.count)) throw new Error('--count must be a whole number above zero.');
const count = Number(values.count);

function report(name: string, it: Measurement, floor: Measurement, target?: number): void {
  const ratio = it.perSecond / floor.perSecond;
  const verdict = target ? `${target}, ${ratio >= target ? 'met' : 'missed'}` : '';
  const times = [it.aloneMs, it.medianMs, it.p99Ms].map((ms) => ms.toFixed(0));
  row(
    name,
    it.perSecond.toFixed(1),
    ratio.toFixed(2),
    verdict,
    ...times,
    it.events.toFixed(0),
    it.statements.toFixed(0),
    it.cpuMs.map((ms) => ms.toFixed(0)).join(' + '),
  );
}

await benchmark(async (lifetime, system) => {
  const peakMb = watchMemory([system.pids.api, system.pids.worker]);
  const bare = await floorOn(lifetime, system);
  const floor = await measure(system, bare, count);
  heading(
    'Operation',
    'A second',
    'Of the floor',
    'Target',
    'Alone, ms',
    'Median, ms',
    'p99, ms',
    'Events',
    'SQL',
    'CPU, ms: Temporal + worker + API + the rest',
  );
  report(bare.name, floor, floor);
  for (const operation of await operationsOn(system))
    report(operation.name, await measure(system, operation, count), floor, operation.target);
  report(`${bare.name}, again`, await measure(system, bare, count), floor);
  console.log(`\nThe API and the worker together peaked at ${await peakMb()} MB.`);
});
