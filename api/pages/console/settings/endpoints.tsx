import { DIALECTS } from '../../../../connectors/dialects/index.ts';
import { PURPOSES } from '../../../../core/callbacks/endpoint.ts';
import { listEndpoints, type StoredEndpoint } from '../../../../db/callbacks/endpoints.ts';
import { Field } from '../../parts.tsx';
import { sentence } from '../../words.ts';
import { act } from '../context.ts';
import { filledIn, jsonIn } from '../forms.ts';
import { Action } from '../layout.tsx';
import { Area, Button, Card, Select, Table } from '../parts.tsx';
import type { Screen } from '../screen.tsx';

function settingsOf({
  overridable,
  timeoutSeconds,
  postponed,
  deadlineSeconds,
  afterAuthorization,
  required,
  scheduleSeconds,
  options,
}: StoredEndpoint): string {
  const settings = {
    overridable,
    timeoutSeconds,
    postponed,
    deadlineSeconds,
    afterAuthorization,
    required,
    scheduleSeconds,
    ...options,
  };
  return `{\n${Object.entries(settings)
    .map(([name, value]) => `  "${name}": ${JSON.stringify(value)}`)
    .join(',\n')}\n}`;
}

export const endpoints: Screen = {
  path: '/endpoints',
  role: 'admin',
  title: 'Endpoints',
  async show({ database, merchantId, query, form }, secret) {
    const stored = await listEndpoints(database, merchantId);
    const edited = stored.find(({ purpose }) => purpose === query.edit);
    return (
      <>
        {secret}
        <Card>
          <Table
            rows={stored}
            empty="We call you for nothing yet."
            columns={{
              Purpose: ({ purpose }) => <a href={`?edit=${purpose}`}>{sentence(purpose)}</a>,
              URL: ({ url }) => url || 'Each payment’s own',
              Dialect: ({ dialect }) => dialect,
              '>Actions': ({ purpose }) => (
                <Button do="remove" values={{ purpose }}>
                  Remove
                </Button>
              ),
            }}
          />
        </Card>
        <Card title={edited ? `Change “${sentence(edited.purpose)}”` : 'Set an endpoint'}>
          <Action do="save">
            <div class="pair">
              <Select
                label="Purpose"
                name="purpose"
                value={form.purpose ?? edited?.purpose}
                options={PURPOSES}
              />
              <Select
                label="Dialect"
                name="dialect"
                value={form.dialect ?? edited?.dialect}
                options={[
                  ['', 'The usual one'],
                  ...Object.keys(DIALECTS).map((name): [string, string] => [name, name]),
                ]}
              />
              <Field label="URL" name="url" value={form.url ?? edited?.url} />
              <Field
                label="Secret (empty keeps it, or makes one)"
                name="secret"
                type="password"
                autocomplete="new-password"
              />
            </div>
            <Area
              label="Further settings, as JSON"
              name="settings"
              value={form.settings ?? (edited && settingsOf(edited))}
            />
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
      const body = {
        ...jsonIn(context, 'settings'),
        ...filledIn(context, 'url', 'dialect', 'secret'),
      };
      const before = await listEndpoints(context.database, context.merchantId);
      const { secret } = await act<{ secret: string }>(context, 'putEndpoint', {
        params: { purpose: context.form.purpose ?? '' },
        body,
      });
      const kept = before.find(({ purpose }) => purpose === context.form.purpose)?.sealedSecret;
      if (kept && context.vault.open(context.merchantId, kept) === secret) return 'Saved.';
      return {
        shown: (
          <p class="notice" role="status">
            Saved. Its secret is <code>{secret}</code>
          </p>
        ),
      };
    },
    async remove(context) {
      await act(context, 'deleteEndpoint', { params: { purpose: context.form.purpose ?? '' } });
      return 'The endpoint was removed.';
    },
  },
};
