import { timingSafeEqual } from 'node:crypto';
import type { Child } from 'hono/jsx';
import type { Role } from '../../core/access.ts';
import { invalid } from '../../core/refusal.ts';
import { digest } from '../../db/secrets.ts';
import { forbidden } from '../http/access.ts';
import type { Fault } from '../http/errors.ts';
import { attempt, html, type Page, redirect, type Visit } from '../pages/page.tsx';
import { COOKIE_OPTIONS, checkRole, type Desk, deskOf } from './desk.ts';
import { Layout } from './layout.tsx';

/**
 * What a form does. Text is shown once the page has been loaded again; `shown` is put on the page at
 * once, for a secret that is never shown again or a result that is not stored.
 */
type Outcome = string | { done: string; goTo: string } | { shown: Child } | Response;

export interface Screen {
  path: string;
  role: Role;
  title: string | ((desk: Desk) => string);
  show(desk: Desk, shown?: Child): Promise<Child | Response>;
  actions?: Record<string, (desk: Desk) => Promise<Outcome>>;
}

const FLASH = 'tf_done';

export function pagesOf(screen: Screen): Page[] {
  const { path, role, title, show, actions = {} } = screen;

  function framed(desk: Desk, content: Child, fault?: Fault): Promise<Response> {
    const done = desk.cookies[FLASH];
    if (done) desk.setCookie(FLASH, null, COOKIE_OPTIONS);
    const heading = typeof title === 'string' ? title : title(desk);
    return html(
      <Layout desk={desk} title={heading} done={done} problem={fault?.message}>
        {content}
      </Layout>,
      fault?.status,
    );
  }

  async function page(desk: Desk, shown?: Child, fault?: Fault): Promise<Response> {
    const content = await show(desk, shown);
    return content instanceof Response ? content : framed(desk, content, fault);
  }

  async function submit(desk: Desk): Promise<Response> {
    const { csrf = '', do: name = '' } = desk.form;
    if (!timingSafeEqual(digest(csrf), digest(desk.csrf)))
      throw forbidden('This form is out of date. Please try again.');
    const action = Object.hasOwn(actions, name) && actions[name];
    if (!action) throw invalid('invalid_request', 'The form was not understood.');
    const outcome = await action(desk);
    if (outcome instanceof Response) return outcome;
    if (typeof outcome === 'object' && 'shown' in outcome) return page(desk, outcome.shown);
    const { done, goTo } =
      typeof outcome === 'string'
        ? { done: outcome, goTo: desk.url.pathname + desk.url.search }
        : outcome;
    desk.setCookie(FLASH, done, { ...COOKIE_OPTIONS, maxAge: 30 });
    return redirect(goTo);
  }

  async function handle(visit: Visit, method: Page['method']): Promise<Response> {
    const desk = await deskOf(visit);
    if (!desk)
      return redirect(
        `/console/sign-in?${new URLSearchParams({ next: visit.url.pathname + visit.url.search })}`,
      );
    return attempt(
      async () => {
        checkRole(desk, role);
        return method === 'GET'
          ? page(desk)
          : attempt(
              () => submit(desk),
              (fault) => page(desk, undefined, fault),
            );
      },
      (fault) => framed(desk, null, fault),
    );
  }

  const methods = screen.actions ? (['GET', 'POST'] as const) : (['GET'] as const);
  return methods.map((method) => ({
    method,
    path: `/console${path}`,
    name: `console${path}`,
    handle: (visit) => handle(visit, method),
  }));
}
