import type { Child } from 'hono/jsx';
import { SCOPES } from '../../../../core/access/access.ts';
import { listApiKeys } from '../../../../db/access/api-keys.ts';
import { Field } from '../../parts.tsx';
import { act } from '../context.ts';
import { Action } from '../layout.tsx';
import { onRecord } from '../order/open-work.tsx';
import { Button, Card, State, Table, When } from '../parts.tsx';
import type { Screen } from '../screen.tsx';

function shownOnce({ key }: { key?: string }): { shown: Child } | string {
  if (!key) return 'That key was made already, and cannot be shown again.';
  return {
    shown: (
      <p class="notice" role="status">
        Copy the key now. It is not shown again: <code>{key}</code>
      </p>
    ),
  };
}

export const keys: Screen = {
  path: '/keys',
  role: 'admin',
  title: 'API keys',
  async show({ database, merchantId, clock }, made) {
    const works = (end: Date | null): boolean => end === null || end > clock();
    return (
      <>
        {made}
        <Card>
          <Table
            rows={await listApiKeys(database, merchantId)}
            empty="There are no keys."
            columns={{
              Name: ({ id, name }) => (
                <>
                  {name}
                  <small>{id}</small>
                </>
              ),
              Scopes: ({ scopes }) => (scopes.length === SCOPES.length ? 'All' : scopes.join(', ')),
              Created: ({ createdAt }) => <When at={createdAt} />,
              State: ({ revokedAt: end }) => (
                <>
                  <State of={works(end) ? 'active' : 'revoked'} />
                  {end && works(end) && (
                    <small>
                      until <When at={end} />
                    </small>
                  )}
                </>
              ),
              '>Actions': ({ id, revokedAt: end }) => (
                <>
                  {end === null && (
                    <Button do="rotate" values={{ id }}>
                      Rotate
                    </Button>
                  )}
                  {works(end) && (
                    <Button do="revoke" values={{ id }}>
                      Revoke
                    </Button>
                  )}
                </>
              ),
            }}
          />
          <small>A key that is rotated works for one more day.</small>
        </Card>
        <Card title="Make a key">
          <Action do="create">
            <Field label="Name" name="name" required />
            <fieldset class="buttons">
              <legend>Scopes</legend>
              {SCOPES.map((scope) => (
                <label class="choice">
                  <input type="checkbox" name={`scope.${scope}`} checked={scope === 'read'} />
                  {scope}
                </label>
              ))}
            </fieldset>
            <button type="submit" class="primary">
              Make the key
            </button>
          </Action>
        </Card>
      </>
    );
  },
  actions: {
    create: async (context) =>
      shownOnce(
        await act(context, 'createKey', {
          body: {
            name: context.form.name,
            scopes: SCOPES.filter((scope) => context.form[`scope.${scope}`]),
          },
        }),
      ),
    rotate: async (context) =>
      shownOnce(await act(context, 'rotateKey', { params: { id: context.form.id ?? '' } })),
    revoke: onRecord('revokeKey', 'The key was revoked.'),
  },
};
