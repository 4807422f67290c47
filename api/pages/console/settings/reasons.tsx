import { DEFAULT_LANGUAGE, translated } from '../../../../core/translations.ts';
import { reasonsOf } from '../../../../db/appeasements/catalog.ts';
import { Field } from '../../parts.tsx';
import { act, type ConsoleContext } from '../context.ts';
import { Action } from '../layout.tsx';
import { Button, Card, State, Table, Tabs } from '../parts.tsx';
import type { Screen } from '../screen.tsx';

function kindOf({ query }: ConsoleContext): 'appeasementReason' | 'returnReasons' {
  return query.kind === 'returnReasons' ? query.kind : 'appeasementReason';
}

export const reasons: Screen = {
  path: '/reasons',
  role: 'admin',
  title: 'Reasons',
  show: async (context) => (
    <>
      <Tabs
        name="kind"
        options={{ appeasementReason: 'For appeasements', returnReasons: 'For returns' }}
      />
      <Card>
        <Table
          rows={await reasonsOf(context.database, context.merchantId, kindOf(context))}
          empty="There are none."
          columns={{
            Reason: ({ id, translations }) => (
              <>
                {translated(translations, DEFAULT_LANGUAGE).readableDescription}
                <small>{id}</small>
              </>
            ),
            State: ({ active }) => <State of={active ? 'active' : 'disabled'} />,
            '>Actions': ({ id, active }) => (
              <Button do="switch" values={{ id, active: active ? '' : 'yes' }}>
                {active ? 'Disable' : 'Enable'}
              </Button>
            ),
          }}
        />
      </Card>
      <Card title="Add a reason">
        <Action do="add" class="line">
          <Field label="Id" name="id" value={context.form.id} required />
          <Field label="What agents see" name="text" value={context.form.text} required />
          <button type="submit" class="primary">
            Add
          </button>
        </Action>
      </Card>
    </>
  ),
  actions: {
    async add(context) {
      const { id, text } = context.form;
      await act(context, 'createReason', {
        query: { type: kindOf(context) },
        body: { id, active: true, description: text, readableDescription: text },
      });
      return 'The reason was added.';
    },
    async switch(context) {
      await act(context, 'updateReason', {
        query: { type: kindOf(context), id: context.form.id ?? '' },
        body: { active: Boolean(context.form.active) },
      });
      return 'The reason was changed.';
    },
  },
};
