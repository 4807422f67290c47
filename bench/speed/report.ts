import type { Measurement } from './measure.ts';
import { percentile } from './measure.ts';
import { heading, row } from './table.ts';

/** One round's measurements by operation. `floor` is the mean rate of the floors on either side. */
export type Round = Record<string, Measurement & { floor?: number }>;

type Figure = (round: Round) => number | undefined;

const rate =
  (key: string): Figure =>
  (round) =>
    round[key]?.perSecond;
const alone =
  (key: string): Figure =>
  (round) =>
    round[key]?.aloneMs;
const floorOf =
  (key: string): Figure =>
  (round) =>
    round[key]?.floor;

/** A name, what is divided by what, and the target. */
const RATIOS: [string, Figure, Figure, { least: number } | { most: number }][] = [
  ['Gift card payments, of the floor', rate('giftCard'), floorOf('giftCard'), { least: 1 }],
  ['Card payments, of the floor', rate('card'), floorOf('card'), { least: 0.7 }],
  ['Refunds, of the floor', rate('refund'), floorOf('refund'), { least: 0.8 }],
  ['Appeasements, of the floor', rate('appeasement'), floorOf('appeasement'), { least: 0.7 }],
  ['Split payments, of the floor', rate('split'), floorOf('split'), { least: 0.45 }],
  ["Card payments, of Medusa's", rate('card'), rate('peerPayment'), { least: 1.8 }],
  ["A card payment's time alone, of Medusa's", alone('card'), alone('peerPayment'), { most: 0.75 }],
  ["Refunds, of Medusa's", rate('refund'), rate('peerRefund'), { least: 2.5 }],
  [
    'Card payments with the slow processor, of the usual',
    rate('slowCard'),
    rate('card'),
    { least: 0.8 },
  ],
  [
    'Card payments beside a processor that hangs, of the usual',
    rate('besideProcessor'),
    rate('card'),
    { least: 0.8 },
  ],
  [
    'Card payments beside an endpoint that hangs, of the usual',
    rate('besideEndpoint'),
    rate('card'),
    { least: 0.8 },
  ],
];

const median = (values: number[]): number => percentile(values, 0.5);

export function reportFigures(rounds: Round[], names: Record<string, string>): void {
  heading(
    'Operation',
    'A second',
    'Alone, ms',
    'Median, ms',
    'p99, ms',
    'Events',
    'SQL',
    'CPU, ms',
  );
  for (const [key, name] of Object.entries(names)) {
    const all = rounds.flatMap((round) => round[key] ?? []);
    if (all.length === 0) continue;
    const of = (figure: (it: Measurement) => number, digits = 0): string =>
      median(all.map(figure)).toFixed(digits);
    row(
      name,
      of((it) => it.perSecond, 1),
      ...(['aloneMs', 'medianMs', 'p99Ms', 'events', 'statements'] as const).map((column) =>
        of((it) => it[column]),
      ),
      [0, 1, 2, 3].map((part) => of((it) => it.cpuMs[part] ?? 0)).join(' + '),
    );
  }
  console.log('\nCPU is that of Temporal + the workers + the API + the rest of the machine.');
}

/** Each ratio is taken within a round, between measurements that were made side by side. */
export function reportRatios(rounds: Round[]): void {
  heading('Ratio', 'Median', 'Spread', 'Target');
  for (const [name, dividend, divisor, target] of RATIOS) {
    const ratios = rounds.map(
      (round) => (dividend(round) ?? Number.NaN) / (divisor(round) ?? Number.NaN),
    );
    if (ratios.some(Number.isNaN)) continue;
    const middle = median(ratios);
    const [bound, isMet] =
      'least' in target
        ? [target.least, middle >= target.least]
        : [target.most, middle <= target.most];
    const spread = [Math.min(...ratios), Math.max(...ratios)].map((it) => it.toFixed(2));
    row(name, middle.toFixed(2), spread.join(' to '), `${bound}, ${isMet ? 'met' : 'missed'}`);
  }
}
