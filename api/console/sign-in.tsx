import { closeSession, openSession } from '../../db/sessions.ts';
import { signIn } from '../actions/sign-in.ts';
import type { Fault } from '../http/errors.ts';
import { attempt, html, type Page, redirect, type Visit } from '../pages/page.tsx';
import { Document, Field, Form, PasswordAndButton, Problem } from '../pages/parts.tsx';
import { COOKIE, COOKIE_OPTIONS, IDLE_MS } from './desk.ts';
import { pagesOf } from './screen.tsx';

const path = '/console/sign-in';

function form({ form: typed }: Visit, fault?: Fault): Promise<Response> {
  return html(
    <Document title="Sign in · Tenderflow">
      <main class="narrow card">
        <h1>Tenderflow console</h1>
        <Problem message={fault?.message} />
        <Form>
          <Field
            label="Username"
            name="username"
            value={typed.username}
            autocomplete="username"
            required
          />
          <PasswordAndButton />
        </Form>
      </main>
    </Document>,
    fault?.status,
  );
}

async function enter(visit: Visit): Promise<Response> {
  const { username = '', password = '' } = visit.form;
  const { merchantId, id: userId } = await signIn(visit, username.trim(), password.slice(0, 1024));
  const holder = { merchantId, userId, audience: 'console' } as const;
  visit.setCookie(
    COOKIE,
    (await openSession(visit.database, holder, visit.clock(), IDLE_MS)).token,
    COOKIE_OPTIONS,
  );
  const { next = '' } = visit.query;
  return redirect(/^\/console([/?][!-~]*)?$/.test(next) ? next : '/console');
}

export const signInPages: Page[] = [
  { method: 'GET', path, name: 'showSignIn', handle: (visit) => form(visit) },
  {
    method: 'POST',
    path,
    name: 'signIn',
    handle: (visit) =>
      attempt(
        () => enter(visit),
        (fault) => form(visit, fault),
      ),
  },
  ...pagesOf({
    path: '/sign-out',
    role: 'agent',
    title: 'Sign out',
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
