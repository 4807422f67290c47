import type { FindingKind, Reconciliation } from '../../../../core/reconciliation/report.ts';
import { listProcessors } from '../../../../db/processors/processors.ts';
import { listReconciliations } from '../../../../db/reconciliation/reconciliations.ts';
import { Field } from '../../parts.tsx';
import { act } from '../context.ts';
import { filledIn } from '../forms.ts';
import { Action } from '../layout.tsx';
import { Card, pageOf, Select, State, Table, When } from '../parts.tsx';
import type { Screen } from '../screen.tsx';

const count =
  (kind: FindingKind) =>
  ({ state, summary }: Reconciliation): number | null =>
    state === 'complete' ? summary.counts[kind] : null;

export const reconciliations: Screen = {
  path: '/reconciliation',
  role: 'admin',
  title: 'Reconciliation',
  takesFile: true,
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
              State: ({ state }) => <State of={state} />,
              '>Matched': count('matched'),
              '>Different': count('different'),
              '>Missing': count('missing'),
              '>Extra': count('extra'),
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
      return { done: 'The file was received.', goTo: `/console/reconciliation/${id}` };
    },
  },
};
