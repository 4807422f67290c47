import { DEFAULT_LANGUAGE, translated } from '../../../core/translations.ts';
import { reasonsOf } from '../../../db/appeasements/catalog.ts';
import { Field } from '../../pages/parts.tsx';
import { act, type Desk } from '../desk.ts';
import { Action } from '../layout.tsx';
import { Button, Card, State, Table, Tabs } from '../parts.tsx';
import type { Screen } from '../screen.tsx';

function kindOf({ query }: Desk): 'appeasementReason' | 'returnReasons' {
  return query.kind === 'returnReasons' ? query.kind : 'appeasementReason';
}

export const reasons: Screen = {
  path: '/reasons',
  role: 'admin',
  title: 'Reasons',
  show: async (desk) => (
    <>
      <Tabs
        name="kind"
        options={{ appeasementReason: 'For appeasements', returnReasons: 'For returns' }}
      />
      <Card>
        <Table
          rows={await reasonsOf(desk.database, desk.merchantId, kindOf(desk))}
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
          <Field label="Id" name="id" value={desk.form.id} required />
          <Field label="What agents see" name="text" value={desk.form.text} required />
          <button type="submit" class="primary">
            Add
          </button>
        </Action>
      </Card>
    </>
  ),
  actions: {
    async add(desk) {
      const { id, text } = desk.form;
      await act(desk, 'createReason', {
        query: { type: kindOf(desk) },
        body: { id, active: true, description: text, readableDescription: text },
      });
      return 'The reason was added.';
    },
    async switch(desk) {
      await act(desk, 'updateReason', {
        query: { type: kindOf(desk), id: desk.form.id ?? '' },
        body: { active: Boolean(desk.form.active) },
      });
      return 'The reason was changed.';
    },
  },
};
