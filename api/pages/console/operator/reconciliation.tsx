import { listProcessors } from '../../../../db/processors/processors.ts';
import {
  getReconciliation,
  listReconciliations,
} from '../../../../db/processors/reconciliations.ts';
import { Field } from '../../parts.tsx';
import { act } from '../context.ts';
import { filledIn } from '../forms.ts';
import { Action } from '../layout.tsx';
import { Card, OrderLink, pageOf, Select, Table, When } from '../parts.tsx';
import type { Screen } from '../screen.tsx';

export const reconciliations: Screen = {
  path: '/reconciliation',
  role: 'admin',
  title: 'Reconciliation',
  async show(context) {
    const { database, merchantId, form } = context;
    const processors = await listProcessors(database, { merchantId });
    const { rows, more } = await pageOf(context, (page) =>
      listReconciliations(database, merchantId, page),
    );
    return (
      <>
        <Card title="Compare a settlement file">
          <Action do="upload" upload>
            <div class="thirds">
              <Select
                label="Processor"
                name="id"
                value={form.id}
                options={processors.map(({ id, name }) => [id, name])}
              />
              <Field label="CSV file" name="file" type="file" required />
              <Select
                label="Decimal mark"
                name="decimal"
                value={form.decimal}
                options={[['', 'As the file shows'], 'point', 'comma']}
              />
              <Field label="From (optional)" name="from" type="date" value={form.from} />
              <Field
                label="Up to, not including (optional)"
                name="to"
                type="date"
                value={form.to}
              />
              <Field
                label="Currency, if the file names none"
                name="currency"
                value={form.currency}
              />
            </div>
            <button type="submit" class="primary">
              Compare
            </button>
          </Action>
        </Card>
        <Card title="Earlier files">
          <Table
            rows={rows}
            empty="No file has been compared yet."
            columns={{
              Compared: ({ id, createdAt }) => (
                <a href={`/console/reconciliation/${id}`}>
                  <When at={createdAt} />
                </a>
              ),
              Processor: ({ processorId }) => processors.find(({ id }) => id === processorId)?.name,
              '>Matched': (it) => it.matched,
              '>Different': (it) => it.different,
              '>Missing': (it) => it.missing,
              '>Extra': (it) => it.extra,
            }}
          />
          {more}
        </Card>
      </>
    );
  },
  actions: {
    async upload(context) {
      const input = {
        params: { id: context.form.id ?? '' },
        query: filledIn(context, 'from', 'to', 'currency', 'decimal'),
        body: context.file,
      };
      const { id } = await act<{ id: string }>(context, 'reconcile', input);
      return { done: 'The file was compared.', goTo: `/console/reconciliation/${id}` };
    },
  },
};

const MOST_SHOWN = 200;
const SECTIONS = {
  different: 'Different',
  missing: 'Ours, and not in the file',
  extra: 'In the file, and not ours',
} as const;

export const reconciliation: Screen = {
  path: '/reconciliation/{id}',
  role: 'admin',
  title: 'Reconciliation',
  async show({ database, merchantId, params: { id = '' } }) {
    const { report } = await getReconciliation(database, { merchantId, id });
    return (
      <>
        <p>
          {report.matched.length} matched, from <When at={new Date(report.from)} /> to{' '}
          <When at={new Date(report.to)} />.
        </p>
        {(['different', 'missing', 'extra'] as const).map((kind) => (
          <Card title={`${SECTIONS[kind]}: ${report[kind].length}`}>
            <Table
              rows={report[kind].slice(0, MOST_SHOWN)}
              empty="None."
              columns={{
                Line: (it) => it.line,
                Reference: (it) => it.reference,
                Order: (it) => <OrderLink id={it.orderId} />,
                '>The file': (it) => it.theirs,
                '>Our books': (it) => it.ours,
              }}
            />
            {report[kind].length > MOST_SHOWN && (
              <small>
                These are the first {MOST_SHOWN}. GET /v1/reconciliations/{id} has them all.
              </small>
            )}
          </Card>
        ))}
      </>
    );
  },
};
