import { timingSafeEqual } from 'node:crypto';
import type { Child } from 'hono/jsx';
import type { Role } from '../../../core/access/access.ts';
import { forbidden, invalid } from '../../../core/refusal.ts';
import { digest } from '../../../db/secrets.ts';
import type { ApiError } from '../../http/errors.ts';
import { attempt, html, type Page, type PageContext, redirect } from '../page.tsx';
import {
  COOKIE_OPTIONS,
  type ConsoleContext,
  checkRole,
  consoleContextOf,
  isSignedInAs,
} from './context.ts';
import { Layout } from './layout.tsx';

/**
 * What a form does. Text is shown once the page has been loaded again; `shown` is put on the page at
 * once, for a secret that is never shown again or a result that is not stored.
 */
type Outcome = string | { done: string; goTo: string } | { shown: Child } | Response;

export interface Screen {
  path: string;
  role: Role;
  title: string | ((context: ConsoleContext) => string);
  /** Whether one of its forms brings a file. */
  takesFile?: boolean;
  /** Whether it is open to someone who has yet to set up two-factor sign-in, where that is required. */
  beforeEnrolment?: boolean;
  show(context: ConsoleContext, shown?: Child): Promise<Child | Response>;
  actions?: Record<string, (context: ConsoleContext) => Promise<Outcome>>;
}

const FLASH = 'tf_done';

export function pagesOf(screen: Screen): Page[] {
  const { path, role, title, show, actions = {} } = screen;

  function framed(context: ConsoleContext, content: Child, error?: ApiError): Promise<Response> {
    const done = context.cookies[FLASH];
    if (done) context.setCookie(FLASH, null, COOKIE_OPTIONS);
    const heading = typeof title === 'string' ? title : title(context);
    return html(
      <Layout context={context} title={heading} done={done} problem={error?.message}>
        {content}
      </Layout>,
      error?.status,
    );
  }

  async function page(context: ConsoleContext, shown?: Child, error?: ApiError): Promise<Response> {
    const content = await show(context, shown);
    return content instanceof Response ? content : framed(context, content, error);
  }

  async function submit(context: ConsoleContext): Promise<Response> {
    const { csrf = '', do: name = '' } = context.form;
    if (!timingSafeEqual(digest(csrf), digest(context.csrf)))
      throw forbidden('This form is out of date. Please try again.');
    const action = Object.hasOwn(actions, name) && actions[name];
    if (!action) throw invalid('invalid_request', 'The form was not understood.');
    const outcome = await action(context);
    if (outcome instanceof Response) return outcome;
    if (typeof outcome === 'object' && 'shown' in outcome) return page(context, outcome.shown);
    const { done, goTo } =
      typeof outcome === 'string'
        ? { done: outcome, goTo: context.url.pathname + context.url.search }
        : outcome;
    context.setCookie(FLASH, done, { ...COOKIE_OPTIONS, maxAge: 30 });
    return redirect(goTo);
  }

  async function handle(pageContext: PageContext, method: Page['method']): Promise<Response> {
    const context = await consoleContextOf(pageContext);
    if (!context)
      return redirect(
        `/console/sign-in?${new URLSearchParams({ next: pageContext.url.pathname + pageContext.url.search })}`,
      );
    if (context.mustEnrol && !screen.beforeEnrolment) return redirect('/console/me');
    return attempt(
      async () => {
        checkRole(context, role);
        return method === 'GET'
          ? page(context)
          : attempt(
              () => submit(context),
              (error) => page(context, undefined, error),
            );
      },
      (error) => framed(context, null, error),
    );
  }

  const methods = screen.actions ? (['GET', 'POST'] as const) : (['GET'] as const);
  return methods.map((method) => ({
    method,
    path: `/console${path}`,
    name: `console${path}`,
    takesFile: async (context, cookies) =>
      !!screen.takesFile && isSignedInAs(role, context, cookies),
    handle: (pageContext) => handle(pageContext, method),
  }));
}
