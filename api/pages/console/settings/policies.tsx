import {
  AMOUNT_POLICIES,
  PERCENT_POLICIES,
  type Policy,
} from '../../../../core/appeasements/policies.ts';
import { getSettings } from '../../../../db/settings/merchants.ts';
import { Field } from '../../parts.tsx';
import { sentence } from '../../words.ts';
import { act, type ConsoleContext } from '../context.ts';
import { listIn, wholeIn } from '../forms.ts';
import { Action } from '../layout.tsx';
import { Button, Card, Select, Table } from '../parts.tsx';
import type { Screen } from '../screen.tsx';

async function change(
  context: ConsoleContext,
  edit: (policies: Policy[]) => object[],
): Promise<string> {
  const { policies: present } = await getSettings(context.database, context.merchantId);
  await act(context, 'putPolicies', { body: { policies: edit(present) } });
  return 'The policies were changed.';
}

function policyIn(context: ConsoleContext): object {
  const { kind, limit, currency } = context.form;
  const scope = ['types', 'agents']
    .map((name) => [name, listIn(context, name)] as const)
    .filter(([, list]) => list.length > 0);
  const size = PERCENT_POLICIES.some((it) => it === kind)
    ? { percent: limit }
    : { amount: limit, currency, days: wholeIn(context, 'days') };
  return { kind, ...size, ...Object.fromEntries(scope) };
}

export const policies: Screen = {
  path: '/policies',
  role: 'admin',
  title: 'Appeasement policies',
  show: async ({ database, merchantId, form }) => (
    <>
      <Card>
        <Table
          rows={(await getSettings(database, merchantId)).policies}
          empty="There are no policies, so an appeasement is limited only by what was paid."
          columns={{
            Kind: ({ kind }) => sentence(kind),
            Limit: (it) =>
              'percent' in it
                ? `${it.percent}%`
                : `${it.amount} ${it.currency}${it.days ? ` in ${it.days} days` : ''}`,
            Types: ({ types }) => types?.join(', ') ?? 'All',
            Agents: ({ agents }) => agents?.join(', ') ?? 'All',
            '>Actions': (it) => (
              <Button do="remove" values={{ policy: JSON.stringify(it) }}>
                Remove
              </Button>
            ),
          }}
        />
      </Card>
      <Card title="Add a policy">
        <Action do="add">
          <div class="thirds">
            <Select
              label="Kind"
              name="kind"
              value={form.kind}
              options={[...AMOUNT_POLICIES, ...PERCENT_POLICIES]}
            />
            <Field
              label="Amount, or percentage"
              name="limit"
              inputmode="decimal"
              value={form.limit}
              required
            />
            <Field label="Currency, for an amount" name="currency" value={form.currency} />
            <Field
              label="Days, for a limit per customer"
              name="days"
              inputmode="numeric"
              value={form.days}
            />
            <Field label="Only these types, with commas" name="types" value={form.types} />
            <Field label="Only these agents, with commas" name="agents" value={form.agents} />
          </div>
          <button type="submit" class="primary">
            Add
          </button>
        </Action>
      </Card>
    </>
  ),
  actions: {
    add: (context) => change(context, (present) => [...present, policyIn(context)]),
    // By its content, since someone else may have changed the list since it was shown.
    remove: (context) =>
      change(context, (present) =>
        present.filter((it) => JSON.stringify(it) !== context.form.policy),
      ),
  },
};
