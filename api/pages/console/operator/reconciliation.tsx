import type { Child, FC } from 'hono/jsx';
import { shown } from '../../../../core/money/price-format.ts';
import type { LayoutName } from '../../../../core/reconciliation/entry.ts';
import {
  FINDING_KINDS,
  type Finding,
  type FindingKind,
  type Reconciliation,
  type Summary,
} from '../../../../core/reconciliation/report.ts';
import { listFindings } from '../../../../db/reconciliation/findings.ts';
import { getReconciliation } from '../../../../db/reconciliation/reconciliations.ts';
import { FindingId } from '../../../native/reconciliations.ts';
import { Problem } from '../../parts.tsx';
import { sentence } from '../../words.ts';
import { act, type ConsoleContext } from '../context.ts';
import { Button, Card, OrderLink, Table, When } from '../parts.tsx';
import type { Screen } from '../screen.tsx';

const PAGE_SIZE = 50;

const LAYOUTS: Record<LayoutName, string> = {
  stripe: 'A Stripe report',
  adyen: 'An Adyen settlement details report',
  paypal: 'A PayPal activity download',
  plain: 'A plain file',
};

const SECTIONS: Record<FindingKind, string> = {
  matched: 'Matched',
  different: 'Different',
  missing: 'Ours, and not in the file',
  extra: 'In the file, and not ours',
};

const Totals: FC<Summary> = ({ totals }) => (
  <Card title="Totals">
    <Table
      rows={totals}
      empty="None."
      columns={{
        What: ({ type, name }) => (name ? `${sentence(type)}: ${name}` : sentence(type)),
        '>Rows': ({ rows }) => rows,
        '>Amount': ({ amount }) => shown(amount),
      }}
    />
  </Card>
);

const Booking: FC<Finding> = ({ booking, note, position }) => (
  <>
    {note && <small>{note}</small>}
    {booking === 'done' && 'Booked'}
    {booking === 'possible' && (
      <Button do="book" values={{ findingId: position }}>
        Book
      </Button>
    )}
  </>
);

async function section(
  { database, query }: ConsoleContext,
  reconciliation: Reconciliation,
  kind: FindingKind,
): Promise<Child> {
  const after = FindingId.safeParse(query.after).data;
  const found = await listFindings(database, reconciliation, {
    kinds: [kind],
    after,
    limit: PAGE_SIZE + 1,
  });
  const rows = found.slice(0, PAGE_SIZE);
  return (
    <Card title={`${SECTIONS[kind]}: ${reconciliation.summary.counts[kind]}`}>
      <Table
        rows={rows}
        empty="None."
        columns={{
          Line: ({ lines }) => lines.join(', '),
          Reference: (it) => it.reference,
          Order: (it) => <OrderLink id={it.orderId} />,
          '>The file': (it) => it.theirs,
          '>Our books': (it) => it.ours,
          ...((kind === 'different' || kind === 'extra') && {
            'What to do': (it: Finding) => <Booking {...it} />,
          }),
        }}
      />
      {found.length > PAGE_SIZE && (
        <a href={`?kind=${kind}&after=${rows.at(-1)?.position}`}>More</a>
      )}
    </Card>
  );
}

export const reconciliation: Screen = {
  path: '/reconciliation/{id}',
  role: 'admin',
  title: 'Reconciliation',
  async show(context) {
    const { database, merchantId, params, query, url } = context;
    const found = await getReconciliation(database, { merchantId, id: params.id ?? '' });
    const { state, percent, failure, summary } = found;
    if (state === 'failed') return <Problem message={failure} />;
    if (state === 'processing')
      return (
        <section class="card" data-waiting={percent}>
          <label class="field">
            <span>The file is being compared: {percent}%</span>
            <progress max={100} value={percent} />
          </label>
          <a href={url.pathname}>Look again</a>
        </section>
      );
    const chosen = FINDING_KINDS.find((kind) => kind === query.kind);
    if (chosen)
      return [<a href={url.pathname}>All findings</a>, await section(context, found, chosen)];
    const kinds = FINDING_KINDS.filter((kind) => kind !== 'matched');
    return (
      <>
        <p>
          {LAYOUTS[summary.layout]}, from <When at={new Date(summary.from)} /> to{' '}
          <When at={new Date(summary.to)} />:{' '}
          <a href="?kind=matched">{summary.counts.matched} matched</a>.
        </p>
        {summary.warnings.map((warning) => (
          <p class="notice">{warning}</p>
        ))}
        <Totals {...summary} />
        {await Promise.all(kinds.map((kind) => section(context, found, kind)))}
      </>
    );
  },
  actions: {
    async book(context) {
      const params = { id: context.params.id ?? '', findingId: context.form.findingId ?? '' };
      await act(context, 'bookFinding', { params });
      return 'It is in the books.';
    },
  },
};
