import type { FC } from 'hono/jsx';
import type { SignOn } from '../../../core/customers/sign-on.ts';
import { accountPath } from '../../http/links.ts';
import { Document, Field, Form, PasswordAndButton, Problem } from '../parts.tsx';

interface Props {
  shop: string;
  site: SignOn;
  back: string;
  /** What was typed, to be shown again. The password never is. */
  form: Record<string, string>;
  problem: string | undefined;
}

export const SignIn: FC<Props> = ({ shop, site, back, form, problem }) => {
  const registering = form.do === 'register';
  return (
    <Document title={`Sign in · ${shop}`}>
      <main>
        <section class="narrow card">
          <h1>Sign in to {shop}</h1>
          <Problem message={registering ? null : problem} />
          <Form values={{ do: 'signIn' }}>
            <Field
              label="Email or username"
              name="login"
              value={form.login}
              autocomplete="username"
              required
            />
            <PasswordAndButton />
          </Form>
          {site.forgotPasswordUrl && (
            <p class="line">
              <a
                href={`${accountPath(site)}/forgot-password?${new URLSearchParams({ returnTo: back })}`}
              >
                Forgot your password?
              </a>
            </p>
          )}
        </section>
        <details class="narrow card" open={registering}>
          <summary>Create an account</summary>
          <Form values={{ do: 'register' }} class="below">
            <Problem message={registering ? problem : null} />
            <Field
              label="First name"
              name="firstName"
              value={form.firstName}
              autocomplete="given-name"
              required
            />
            <Field
              label="Last name"
              name="lastName"
              value={form.lastName}
              autocomplete="family-name"
              required
            />
            <Field
              label="Email address"
              name="email"
              type="email"
              value={form.email}
              autocomplete="email"
              required
            />
            <Field
              label="New password"
              name="password"
              type="password"
              autocomplete="new-password"
              required
            />
            <button type="submit" class="wide">
              Create account
            </button>
          </Form>
        </details>
      </main>
    </Document>
  );
};
