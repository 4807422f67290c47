import { CONCESSION_KINDS } from '../../../../core/concessions/concession.ts';
import { AMOUNT_POLICIES, PERCENT_POLICIES } from '../../../../core/concessions/policies.ts';
import { invalid } from '../../../../core/refusal.ts';
import { getSettings } from '../../../../db/settings/merchants.ts';
import { Field } from '../../parts.tsx';
import { CONCESSION_NAMES, sentence } from '../../words.ts';
import { act, type ConsoleContext } from '../context.ts';
import { jsonIn, listIn, wholeIn } from '../forms.ts';
import { Action } from '../layout.tsx';
import { Button, Card, Select, Table } from '../parts.tsx';
import type { Screen } from '../screen.tsx';

async function amend(context: ConsoleContext, body: object): Promise<string> {
  await act(context, 'amendPolicies', { body });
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
  const covers = CONCESSION_KINDS.filter((it) => context.form[`covers.${it}`]);
  if (covers.length === 0)
    throw invalid('invalid_request', 'Tick at least one thing for it to cover.');
  return { kind, covers, ...size, ...Object.fromEntries(scope) };
}

export const policies: Screen = {
  path: '/policies',
  role: 'admin',
  title: 'Policies',
  show: async ({ database, merchantId, form }) => (
    <>
      <Card>
        <Table
          rows={(await getSettings(database, merchantId)).policies}
          empty="There are no policies, so only what was paid limits what staff give back."
          columns={{
            Kind: ({ kind }) => sentence(kind),
            Limit: (it) =>
              'percent' in it
                ? `${it.percent}%`
                : `${it.amount} ${it.currency}${it.days ? ` in ${it.days} days` : ''}`,
            Covers: ({ covers }) =>
              covers?.length === CONCESSION_KINDS.length
                ? 'Everything'
                : (covers?.map((it) => CONCESSION_NAMES[it]).join(', ') ??
                  'Appeasements, each alone'),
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
          <fieldset>
            <legend>It covers</legend>
            {CONCESSION_KINDS.map((kind) => (
              <label class="choice">
                <input
                  type="checkbox"
                  name={`covers.${kind}`}
                  checked={form.do !== 'add' || Boolean(form[`covers.${kind}`])}
                />{' '}
                {CONCESSION_NAMES[kind]}
              </label>
            ))}
          </fieldset>
          <button type="submit" class="primary">
            Add
          </button>
        </Action>
      </Card>
    </>
  ),
  actions: {
    add: (context) => amend(context, { add: [policyIn(context)] }),
    // By its content, since someone else may have changed the list since it was shown.
    remove: (context) => amend(context, { remove: [jsonIn(context, 'policy')] }),
  },
};
