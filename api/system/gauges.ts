/** The metrics that are read from Postgres and Temporal, and so are the same on every API. */

import { setTimeout as sleep } from 'node:timers/promises';
import { ATTENTION_KINDS } from '../../core/attention/attention-item.ts';
import { isPoints } from '../../core/money/currency.ts';
import { SECOND_MS } from '../../core/time.ts';
import { countOpenItems } from '../../db/attention/items.ts';
import type { Db } from '../../db/client/connection.ts';
import {
  moneyHeld,
  moneyOwed,
  oldestOpenPayments,
  outboxBacklog,
  type Sum,
} from '../../db/health/figures.ts';
import { lastSweptAt } from '../../db/health/sweeps.ts';
import type { ServerContext } from '../context.ts';

const HELP = {
  dependency_up: 'Whether Postgres answers, and whether Temporal does and has our namespace.',
  workers_polling: 'Workers that have asked for a task of this type in the last 90 seconds.',
  oldest_open_payment_age_seconds: 'The longest that a payment in this state has gone unchanged.',
  outbox_messages:
    'Committed messages that Temporal has yet to receive. NaN while Postgres is down.',
  oldest_outbox_message_age_seconds: 'How long the first of those messages has waited.',
  attention_items: 'Open items on the needs-attention lists, by kind. NaN while Postgres is down.',
  money_held: 'Held for payments and payouts, in major units.',
  money_owed: 'Owed to customers, in major units: by refunds under way, and by orders.',
  sweep_finished_timestamp_seconds: 'When the sweep last went through all open work. 0 if never.',
};

/** prom-client takes only floats, so these are written here. An amount is exact decimal text. */
type Sample = [name: keyof typeof HELP, value: number | string, labels?: Record<string, string>];

/** Half of Prometheus's usual time-out, so that a scrape still tells which service hangs. */
const DEADLINE_MS = 5 * SECOND_MS;

/** An idle worker asks anew about once a minute. */
const POLLING_WITHIN_MS = 90 * SECOND_MS;

const WITHOUT_POSTGRES: Sample[] = [
  ['outbox_messages', Number.NaN],
  ...ATTENTION_KINDS.map((kind): Sample => ['attention_items', Number.NaN, { kind }]),
];

/** Points are left out: their codes are merchants' own, and two merchants' cannot be added. */
function amounts(name: Sample[0], sums: Sum[]): Sample[] {
  return sums
    .filter(({ amount }) => !isPoints(amount.currency))
    .map(({ reason, amount }) => [name, `${amount}`, { currency: amount.currency.code, reason }]);
}

async function fromPostgres(db: Db, now: Date): Promise<Sample[]> {
  const ageOf = (since: Date | null): number =>
    since ? Math.max(0, now.getTime() - since.getTime()) / SECOND_MS : 0;
  const [outbox, items] = [await outboxBacklog(db), await countOpenItems(db)];
  const countOf = (kind: string): number => items.find((it) => it.kind === kind)?.count ?? 0;
  return [
    ['outbox_messages', outbox.size],
    ['oldest_outbox_message_age_seconds', ageOf(outbox.since)],
    ['sweep_finished_timestamp_seconds', ((await lastSweptAt(db))?.getTime() ?? 0) / SECOND_MS],
    ...ATTENTION_KINDS.map((kind): Sample => ['attention_items', countOf(kind), { kind }]),
    ...(await oldestOpenPayments(db)).map(
      ({ stage: state, since }): Sample => [
        'oldest_open_payment_age_seconds',
        ageOf(since),
        { state },
      ],
    ),
    ...amounts('money_held', await moneyHeld(db)),
    ...amounts('money_owed', await moneyOwed(db)),
  ];
}

async function fromTemporal({ temporal, clock }: ServerContext): Promise<Sample[]> {
  await temporal.ensureReachable();
  const isRecent = (at: Date): boolean => clock().getTime() - at.getTime() < POLLING_WITHIN_MS;
  return Promise.all(
    (['workflow', 'activity'] as const).map(async (type): Promise<Sample> => {
      const polls = await temporal.probes.lastPolls(type);
      return ['workers_polling', polls.filter(isRecent).length, { type }];
    }),
  );
}

/** Every label's value is one of our own words or an ISO code, so none needs escaping. */
function lineOf([name, value, labels = {}]: Sample): string {
  const pairs = Object.entries(labels).map(([label, text]) => `${label}="${text}"`);
  return `tenderflow_${name}${pairs.length > 0 ? `{${pairs}}` : ''} ${value}\n`;
}

export async function readGauges(context: ServerContext): Promise<string> {
  const { database, clock, log } = context;
  const late = sleep(DEADLINE_MS, new Error('No answer in time.'), { ref: false });
  const from = (service: string, reading: Promise<Sample[]>, otherwise: Sample[]) =>
    Promise.race([reading, late.then((error) => Promise.reject(error))]).then(
      (samples): Sample[] => [['dependency_up', 1, { service }], ...samples],
      (err: unknown): Sample[] => {
        log.warn({ err, service }, 'Some metrics could not be read');
        return [['dependency_up', 0, { service }], ...otherwise];
      },
    );
  const readings = await Promise.all([
    from(
      'postgres',
      database.snapshot((db) => fromPostgres(db, clock())),
      WITHOUT_POSTGRES,
    ),
    from('temporal', fromTemporal(context), []),
  ]);
  const samples = readings.flat();
  return Object.entries(HELP)
    .map(([name, help]) => {
      const lines = samples.filter(([own]) => own === name).map(lineOf);
      return `# HELP tenderflow_${name} ${help}\n# TYPE tenderflow_${name} gauge\n${lines.join('')}`;
    })
    .join('\n');
}
