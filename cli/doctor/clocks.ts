import { SECOND_MS } from '../../core/time.ts';
import { postgresTime } from '../../db/health/probes.ts';
import { type Check, type Finding, ok, type Timed, timed, wrong } from './check.ts';
import { postgres } from './postgres.ts';
import { namespace } from './temporal.ts';

/** A deadline is set by one host's clock and kept by another's, and the shortest is three seconds. */
const TOLERANCE_MS = 2 * SECOND_MS;

/** The reading was taken at some moment while we waited, so only what lies outside the wait is skew. */
function compare(whose: string, { value, fromMs, untilMs }: Timed<Date>): Finding[] {
  const [aheadMs, behindMs] = [value.getTime() - untilMs, fromMs - value.getTime()];
  const skewMs = Math.max(aheadMs, behindMs);
  if (skewMs <= TOLERANCE_MS) return [];
  const direction = aheadMs > 0 ? 'ahead of' : 'behind';
  return [
    wrong(
      `${whose} clock is ${Math.round(skewMs / SECOND_MS)} s ${direction} this host's.`,
      'Run NTP on every host.',
    ),
  ];
}

export const clocks: Check = {
  name: 'Clocks',
  needs: [postgres, namespace],
  async run({ database, clock, ping }) {
    const { startedAt, worker } = await ping();
    const findings = [
      ...compare("Postgres's", await timed(clock, () => postgresTime(database))),
      ...compare("Temporal's", startedAt),
      ...(worker
        ? compare("The worker's", { ...worker, value: new Date(worker.value.nowMs) })
        : []),
    ];
    const others = worker ? "Postgres's, Temporal's and the worker's" : "Postgres's and Temporal's";
    return findings.length > 0 ? findings : ok(`${others} agree with this host's.`);
  },
};
