import { ROLES } from '../../../../core/access/access.ts';
import { listUsers } from '../../../../db/access/users.ts';
import { getSettings } from '../../../../db/settings/merchants.ts';
import { Field } from '../../parts.tsx';
import { sentence } from '../../words.ts';
import { act } from '../context.ts';
import { filledIn } from '../forms.ts';
import { Action } from '../layout.tsx';
import { onRecord } from '../order/open-work.tsx';
import { Button, Card, Select, State, Table } from '../parts.tsx';
import type { Screen } from '../screen.tsx';

export const users: Screen = {
  path: '/users',
  role: 'admin',
  title: 'Users',
  async show({ database, merchantId, username: own, query, form }) {
    const stored = await listUsers(database, merchantId);
    const { requireTwoFactor } = await getSettings(database, merchantId);
    const edited = stored.find(({ id }) => id === query.edit);
    return (
      <>
        <Card>
          <Table
            rows={stored}
            empty="There are no users."
            columns={{
              Username: ({ id, username }) => <a href={`?edit=${id}`}>{username}</a>,
              Name: ({ firstName, lastName, email }) => (
                <>
                  {firstName} {lastName}
                  <small>{email}</small>
                </>
              ),
              Role: ({ role }) => sentence(role),
              State: ({ active }) => <State of={active ? 'active' : 'disabled'} />,
              'Two-factor': ({ id, username, twoFactor }) =>
                twoFactor ? (
                  <>
                    On{' '}
                    {username !== own && (
                      <Button do="resetTotp" values={{ id }}>
                        Reset
                      </Button>
                    )}
                  </>
                ) : (
                  'Off'
                ),
              '>Actions': ({ id, username, active }) =>
                username !== own && (
                  <Button do="switch" values={{ id, active: active ? '' : 'yes' }}>
                    {active ? 'Disable' : 'Enable'}
                  </Button>
                ),
            }}
          />
        </Card>
        <Card title={edited ? `Change ${edited.username}` : 'Add a user'}>
          <Action do="save" values={{ id: edited?.id ?? '' }}>
            <div class="thirds">
              {!edited && (
                <Field
                  label="Username"
                  name="username"
                  value={form.username}
                  autocomplete="off"
                  required
                />
              )}
              <Field
                label={edited ? 'New password (empty keeps it)' : 'Password, 12 characters or more'}
                name="password"
                type="password"
                autocomplete="new-password"
                required={!edited}
              />
              <Select label="Role" name="role" value={form.role ?? edited?.role} options={ROLES} />
              <Field
                label="First name"
                name="firstName"
                value={form.firstName ?? edited?.firstName}
              />
              <Field label="Last name" name="lastName" value={form.lastName ?? edited?.lastName} />
              <Field
                label="Email address"
                name="email"
                type="email"
                value={form.email ?? edited?.email}
              />
            </div>
            <button type="submit" class="primary">
              Save
            </button>
          </Action>
        </Card>
        <Card title="Two-factor sign-in">
          <div class="line">
            <p>
              {requireTwoFactor
                ? 'It is required of everyone.'
                : 'It is each user’s choice. Requiring it signs out everyone who has not set it up, and stops programs that log in with a user’s password.'}
            </p>
            <Button do="requireTwoFactor" values={{ required: requireTwoFactor ? '' : 'yes' }}>
              {requireTwoFactor ? 'Stop requiring it' : 'Require it'}
            </Button>
          </div>
        </Card>
      </>
    );
  },
  actions: {
    async save(context) {
      const { id } = context.form;
      const body = {
        firstName: null,
        lastName: null,
        email: null,
        ...filledIn(context, 'username', 'password', 'role', 'firstName', 'lastName', 'email'),
      };
      await (id
        ? act(context, 'adminUpdateUser', { params: { id }, body })
        : act(context, 'adminCreateUser', { body }));
      return { done: 'The user was saved.', goTo: context.url.pathname };
    },
    resetTotp: onRecord(
      'adminResetTotp',
      'They can sign in with their password, and set it up again.',
    ),
    async requireTwoFactor(context) {
      await act(context, 'changeSettings', {
        body: { requireTwoFactor: Boolean(context.form.required) },
      });
      return 'The setting was changed.';
    },
    async switch(context) {
      await act(context, 'adminUpdateUser', {
        params: { id: context.form.id ?? '' },
        body: { active: Boolean(context.form.active) },
      });
      return 'The user was changed.';
    },
  },
};
