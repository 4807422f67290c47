import { closeSession, openSession } from '../../../db/access/sessions.ts';
import { signIn } from '../../../services/access/sign-in.ts';
import type { ApiError } from '../../http/errors.ts';
import { attempt, html, type Page, type PageContext, redirect } from '../page.tsx';
import { Document, Field, Form, PasswordAndButton, Problem } from '../parts.tsx';
import { COOKIE, COOKIE_OPTIONS, IDLE_MS } from './context.ts';
import { pagesOf } from './screen.tsx';

const path = '/console/sign-in';

function form({ form: typed }: PageContext, error?: ApiError): Promise<Response> {
  return html(
    <Document title="Sign in · Tenderflow">
      <main class="narrow card">
        <h1>Tenderflow console</h1>
        <Problem message={error?.message} />
        <Form>
          <Field
            label="Username"
            name="username"
            value={typed.username}
            autocomplete="username"
            required
          />
          <PasswordAndButton>
            <Field
              label="Two-factor code, if you have set that up"
              name="code"
              autocomplete="one-time-code"
            />
          </PasswordAndButton>
        </Form>
      </main>
    </Document>,
    error?.status,
  );
}

async function enter(context: PageContext): Promise<Response> {
  const { username = '', password = '', code = '' } = context.form;
  const credentials = { username: username.trim(), password: password.slice(0, 1024), code };
  const { merchantId, id: userId, loginGeneration } = await signIn(context, credentials);
  const holder = { merchantId, userId, loginGeneration, audience: 'console' } as const;
  context.setCookie(
    COOKIE,
    (await openSession(context.database, holder, context.clock(), IDLE_MS)).token,
    COOKIE_OPTIONS,
  );
  const { next = '' } = context.query;
  return redirect(/^\/console([/?][!-~]*)?$/.test(next) ? next : '/console');
}

export const signInPages: Page[] = [
  { method: 'GET', path, name: 'showSignIn', handle: (context) => form(context) },
  {
    method: 'POST',
    path,
    name: 'signIn',
    handle: (context) =>
      attempt(
        () => enter(context),
        (error) => form(context, error),
      ),
  },
  ...pagesOf({
    path: '/sign-out',
    role: 'agent',
    title: 'Sign out',
    beforeEnrolment: true,
    show: async () => redirect('/console'),
    actions: {
      async signOut({ database, cookies, setCookie }) {
        await closeSession(database, cookies[COOKIE] ?? '');
        setCookie(COOKIE, null, COOKIE_OPTIONS);
        return redirect(path);
      },
    },
  }),
];
