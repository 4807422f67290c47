import type { Child, FC } from 'hono/jsx';
import { renderSVG } from 'uqr';
import { Refusal, required } from '../../../core/refusal.ts';
import type { Login } from '../../../db/access/users.ts';
import { findLogin } from '../../../db/access/users.ts';
import type { TotpOffer } from '../../../services/access/enrol-totp.ts';
import { offerIn } from '../../../services/access/enrol-totp.ts';
import { ownLoginOf } from '../../http/staff.ts';
import { Field, Problem } from '../parts.tsx';
import type { ConsoleContext } from './context.ts';
import { act } from './context.ts';
import { filledIn } from './forms.ts';
import { Action } from './layout.tsx';
import { Card } from './parts.tsx';
import type { Screen } from './screen.tsx';

const Password: FC<{ label: string; name: string; isNew?: boolean }> = ({ isNew, ...field }) => (
  <Field
    {...field}
    type="password"
    autocomplete={isNew ? 'new-password' : 'current-password'}
    required
  />
);

const Confirm: FC<TotpOffer & { problem?: string }> = ({
  secret,
  uri,
  enrolmentToken,
  problem,
}) => (
  <Action do="confirm" values={{ enrolmentToken }}>
    <Problem message={problem} />
    <p>Scan this with an authenticator app, or type the key into it.</p>
    <img
      src={`data:image/svg+xml;base64,${Buffer.from(renderSVG(uri, { border: 4 })).toString('base64')}`}
      alt="QR code of the key"
      width="220"
      height="220"
    />
    <p>
      <code>{secret.replace(/.{4}(?!$)/g, '$& ')}</code>
    </p>
    <Field
      label="The code that the app shows"
      name="code"
      inputmode="numeric"
      autocomplete="one-time-code"
      required
    />
    <button type="submit" class="primary">
      Turn on
    </button>
  </Action>
);

const RecoveryCodes: FC<{ codes: string[] }> = ({ codes }) => (
  <>
    <p class="notice" role="status">
      Two-factor sign-in is on. Keep these recovery codes somewhere safe: each stands in for the app
      once, and they are not shown again.
    </p>
    <pre>{codes.join('\n')}</pre>
    <a href="/console">Go on to the console</a>
  </>
);

const Start: FC<{ user: Login; isRequired: boolean }> = ({
  user: { twoFactor, recoveryCodeHashes },
  isRequired,
}) => (
  <Action do="start">
    <p class={isRequired ? 'notice' : undefined}>
      {twoFactor
        ? `It is on. Recovery codes left: ${recoveryCodeHashes.length}. Set it up again for another phone, or for new recovery codes.`
        : isRequired
          ? 'Your shop requires it. Set it up to go on.'
          : 'With it, signing in also takes a code from an app on your phone.'}
    </p>
    <Password label="Your password" name="password" />
    {twoFactor && (
      <Field
        label="A code from the present app, or a recovery code"
        name="code"
        autocomplete="one-time-code"
        required
      />
    )}
    <button type="submit" class="primary">
      {twoFactor ? 'Set up again' : 'Set up'}
    </button>
  </Action>
);

async function confirmCode(context: ConsoleContext): Promise<Child> {
  const { enrolmentToken = '', code } = context.form;
  try {
    const { recoveryCodes } = await act<{ recoveryCodes: string[] }>(
      context,
      'completeTotpEnrolment',
      { body: { enrolmentToken, code } },
    );
    return <RecoveryCodes codes={recoveryCodes} />;
  } catch (error) {
    // The app has this key by now, so a mistyped code must not lead to another.
    if (!(error instanceof Refusal) || error.code !== 'totp_invalid') throw error;
    return (
      <Confirm {...offerIn(context, ownLoginOf(context), enrolmentToken)} problem={error.message} />
    );
  }
}

export const ownLogin: Screen = {
  path: '/me',
  role: 'agent',
  title: 'Your sign-in',
  beforeEnrolment: true,
  show: async ({ database, username, mustEnrol }, step) => (
    <div class="halves">
      <Card title="Two-factor sign-in">
        {step ?? (
          <Start
            user={required(await findLogin(database, username), 'user')}
            isRequired={mustEnrol}
          />
        )}
      </Card>
      <Card title="Password">
        <Action do="changePassword">
          <Password label="Current password" name="currentPassword" />
          <Password label="New password, 12 characters or more" name="newPassword" isNew />
          <button type="submit">Change password</button>
        </Action>
      </Card>
    </div>
  ),
  actions: {
    async changePassword(context) {
      await act(context, 'changeOwnPassword', {
        body: filledIn(context, 'currentPassword', 'newPassword'),
      });
      return 'Your password was changed, and your other logins have ended.';
    },
    async start(context) {
      const body = filledIn(context, 'password', 'code');
      return {
        shown: <Confirm {...(await act<TotpOffer>(context, 'startTotpEnrolment', { body }))} />,
      };
    },
    confirm: async (context) => ({ shown: await confirmCode(context) }),
  },
};
