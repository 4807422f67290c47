import type { FC } from 'hono/jsx';
import { Exact } from '../../../core/money/money.ts';
import { shown } from '../../../core/money/price-format.ts';
import { DAY_MS } from '../../../core/time.ts';
import { vocabularyOf } from '../../../db/appeasements/catalog.ts';
import { statisticsOf, type Tally, type Total } from '../../../db/reports/statistics.ts';
import { day, reasonName, sentence, TENDER_NAMES } from '../words.ts';
import { Card, Tabs } from './parts.tsx';
import type { Screen } from './screen.tsx';

const PERIODS = { last30: '30 days', last7: '7 days', last90: '90 days' };

const ByDay: FC<{ title: string; days: Date[]; tallies: Tally[]; tone: string }> = ({
  title,
  days,
  tallies,
  tone,
}) => {
  const counts = days.map(
    (date) => tallies.find(({ label }) => date.toISOString().startsWith(label))?.count ?? 0,
  );
  const [most, total] = [Math.max(1, ...counts), counts.reduce((sum, count) => sum + count, 0)];
  return (
    <Card title={title} aside={<b class="big">{total}</b>}>
      <svg
        class={`days ${tone}`}
        viewBox={`0 0 ${days.length * 10} 100`}
        preserveAspectRatio="none"
        role="img"
        aria-label={`${title} by day: ${counts.join(', ')}`}
      >
        {days.map((date, index) => {
          const height = (100 * (counts[index] ?? 0)) / most;
          return (
            <rect x={index * 10 + 1} y={100 - height} width="8" height={height}>
              <title>{`${day(date)}: ${counts[index]}`}</title>
            </rect>
          );
        })}
      </svg>
      <small class="heading">
        <span>{days[0] && day(days[0])}</span>
        <span>{total > 0 && `at most ${most} a day`}</span>
        <span>Today</span>
      </small>
    </Card>
  );
};

/** A bar is measured against the longest in its own currency. */
const Ranking: FC<{
  title: string;
  rows: (Tally | Total)[];
  name: (label: string) => string;
  tone: string;
}> = ({ title, rows, name, tone }) => {
  const sizeOf = (row: Tally | Total): string | number =>
    'amount' in row ? row.amount.toMinor() : row.count;
  const unitOf = (row: Tally | Total): string => ('amount' in row ? row.amount.currency.code : '');
  const percent = (row: Tally | Total): string =>
    new Exact(sizeOf(row))
      .times(100)
      .div(Exact.max(1, ...rows.filter((it) => unitOf(it) === unitOf(row)).map(sizeOf)))
      .toFixed(1);
  return (
    <Card title={title}>
      {rows.length === 0 && <p class="empty">None.</p>}
      {rows.slice(0, 12).map((row) => (
        <div class="rank">
          <div class="heading">
            <span>{name(row.label)}</span>
            <span>{'amount' in row ? `${row.count} · ${shown(row.amount)}` : row.count}</span>
          </div>
          <svg class={`bar ${tone}`} aria-hidden="true">
            <rect width={`${percent(row)}%`} height="100%" />
          </svg>
        </div>
      ))}
    </Card>
  );
};

export const overview: Screen = {
  path: '/overview',
  role: 'supervisor',
  title: 'Overview',
  async show({ database, merchantId, clock, query }) {
    const length = query.period === 'last7' ? 7 : query.period === 'last90' ? 90 : 30;
    const today = Math.floor(clock().getTime() / DAY_MS);
    const days = Array.from(
      { length },
      (_, index) => new Date((today - length + 1 + index) * DAY_MS),
    );
    const numbers = await database.snapshot((db) =>
      statisticsOf(db, merchantId, days[0] ?? clock()),
    );
    const vocabulary = await vocabularyOf(database, merchantId);
    const tender = (type: string): string => TENDER_NAMES[type as keyof typeof TENDER_NAMES];
    return (
      <>
        <Tabs name="period" options={PERIODS} />
        <div class="thirds">
          <ByDay title="Payments" days={days} tallies={numbers.paidByDay} tone="refundable" />
          <ByDay title="Declines" days={days} tallies={numbers.declinedByDay} tone="declined" />
          <ByDay title="Appeasements" days={days} tallies={numbers.appeasedByDay} tone="refunded" />
          <Ranking title="Paid, by tender" rows={numbers.paid} name={tender} tone="refundable" />
          <Ranking
            title="Declines, by reason"
            rows={numbers.declinedByReason}
            name={sentence}
            tone="declined"
          />
          <Ranking
            title="Appeasements, by reason"
            rows={numbers.appeasedByReason}
            name={(id) => reasonName(vocabulary, id) ?? id}
            tone="refunded"
          />
          <Ranking
            title="Owed to customers now"
            rows={numbers.liability}
            name={tender}
            tone="reserved"
          />
          <Ranking
            title="Appeasements, by agent"
            rows={numbers.appeasedByAgent}
            name={String}
            tone="refunded"
          />
        </div>
      </>
    );
  },
};
