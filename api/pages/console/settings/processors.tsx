import { PROCESSOR_KINDS, traitsOf } from '../../../../connectors/processors/index.ts';
import { getProcessor, listProcessors } from '../../../../db/processors/processors.ts';
import { Field } from '../../parts.tsx';
import { sentence } from '../../words.ts';
import { act, type ConsoleContext } from '../context.ts';
import { jsonIn, listIn, wholeIn } from '../forms.ts';
import { Action } from '../layout.tsx';
import { Area, Button, Card, Select, State, Table, When } from '../parts.tsx';
import type { Screen } from '../screen.tsx';

const LISTS = {
  currencies: 'Currencies, with commas (empty takes any)',
  payTypes: 'Pay types, with commas (empty takes any)',
  tags: 'Tags, with commas',
} as const;
const LIST_NAMES = ['currencies', 'payTypes', 'tags'] as const;

/** The API keeps a setting that is left out, and the form shows them all, so one that is gone was removed. */
async function unsetting(
  { database, merchantId }: ConsoleContext,
  id: string,
): Promise<Record<string, null>> {
  const { settings } = await getProcessor(database, { merchantId, id });
  return Object.fromEntries(Object.keys(settings).map((name) => [name, null]));
}

export const processors: Screen = {
  path: '/processors',
  role: 'admin',
  title: 'Processors',
  async show({ database, merchantId, query, form }) {
    const stored = await listProcessors(database, { merchantId });
    const edited = stored.find(({ id }) => id === query.edit);
    return (
      <>
        <Card>
          <Table
            rows={stored}
            empty="No processor is set up, so no card can be taken."
            columns={{
              Name: ({ id, name }) => (
                <>
                  <a href={`?edit=${id}`}>{name}</a>
                  <small>{id}</small>
                </>
              ),
              Kind: ({ kind }) => sentence(kind),
              Currencies: ({ currencies }) => currencies.join(', ') || 'Any',
              State: ({ active }) => <State of={active ? 'active' : 'retired'} />,
              Synced: (processor) =>
                traitsOf(processor).listsMovements ? (
                  <>
                    {processor.syncedThrough ? <When at={processor.syncedThrough} /> : 'Not yet'}
                    <Button do="sync" values={{ id: processor.id }}>
                      Sync now
                    </Button>
                  </>
                ) : (
                  'By settlement file'
                ),
              '>Priority': ({ priority }) => priority,
              '>Actions': ({ id, active }) => (
                <Button do="switch" values={{ id, active: active ? '' : 'yes' }}>
                  {active ? 'Retire' : 'Use again'}
                </Button>
              ),
            }}
          />
        </Card>
        <Card title={edited ? `Change “${edited.name}”` : 'Add a processor'}>
          <Action do="save" values={{ id: edited?.id ?? '' }}>
            <div class="thirds">
              <Field label="Name" name="name" value={form.name ?? edited?.name} required />
              {!edited && (
                <Select
                  label="Kind"
                  name="kind"
                  value={form.kind}
                  options={Object.keys(PROCESSOR_KINDS)}
                />
              )}
              <Field
                label="Priority"
                name="priority"
                inputmode="numeric"
                value={form.priority ?? `${edited?.priority ?? 0}`}
              />
              {LIST_NAMES.map((name) => (
                <Field
                  label={LISTS[name]}
                  name={name}
                  value={form[name] ?? edited?.[name].join(', ')}
                />
              ))}
              <Select
                label="Used for"
                name="directions"
                value={form.directions ?? edited?.directions.join()}
                options={[
                  ['in', 'Payments'],
                  ['in,out', 'Payments and payouts'],
                  ['out', 'Payouts'],
                ]}
              />
            </div>
            <Area
              label="Settings, as JSON"
              name="settings"
              value={form.settings ?? (edited && JSON.stringify(edited.settings, null, 2))}
            />
            <Area label="Secrets, as JSON. They are never shown again" name="secrets" />
            <button type="submit" class="primary">
              Save
            </button>
          </Action>
        </Card>
      </>
    );
  },
  actions: {
    async save(context) {
      const { id, name, kind } = context.form;
      const lists = Object.fromEntries(
        [...LIST_NAMES, 'directions'].map((list) => [list, listIn(context, list)]),
      );
      const body = {
        name,
        priority: wholeIn(context, 'priority'),
        ...lists,
        settings: { ...(id && (await unsetting(context, id))), ...jsonIn(context, 'settings') },
        secrets: jsonIn(context, 'secrets'),
      };
      await (id
        ? act(context, 'changeProcessor', { params: { id }, body })
        : act(context, 'createProcessor', { body: { ...body, kind } }));
      return { done: 'The processor was saved.', goTo: context.url.pathname };
    },
    async sync(context) {
      await act(context, 'syncProcessor', { params: { id: context.form.id ?? '' } });
      return 'The processor was asked what has moved.';
    },
    async switch(context) {
      await act(context, 'changeProcessor', {
        params: { id: context.form.id ?? '' },
        body: { active: Boolean(context.form.active) },
      });
      return 'The processor was changed.';
    },
  },
};
