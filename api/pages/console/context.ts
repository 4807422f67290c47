/** A signed-in member of staff, and how the console acts for them. */

import { hasRole, type Role, SCOPES } from '../../../core/access/access.ts';
import { forbidden, required } from '../../../core/refusal.ts';
import { HOUR_MS, later } from '../../../core/time.ts';
import { DEFAULT_LANGUAGE } from '../../../core/translations.ts';
import { type ActiveSession, extendSession, findSession } from '../../../db/access/sessions.ts';
import { getUser } from '../../../db/access/users.ts';
import { digest } from '../../../db/secrets.ts';
import { mustEnrol } from '../../../services/access/sign-in.ts';
import type { ApiContext } from '../../context.ts';
import { type Input, perform } from '../../http/dispatch.ts';
import type { Staff } from '../../http/staff.ts';
import type { PageContext } from '../page.tsx';

export const COOKIE = 'tf_console';
export const COOKIE_OPTIONS = { path: '/console' };
export const IDLE_MS = 2 * HOUR_MS;

export interface ConsoleContext extends PageContext {
  merchantId: string;
  username: string;
  role: Role;
  session: ActiveSession;
  /** Until they have, they reach no page but that for it. */
  mustEnrol: boolean;
  /** Goes with each form. Only a page that was served to this session has it. */
  csrf: string;
}

export async function consoleContextOf(
  pageContext: PageContext,
): Promise<ConsoleContext | undefined> {
  const { database, clock, cookies } = pageContext;
  const token = cookies[COOKIE];
  const session = token ? await findSession(database, token, 'console', clock()) : undefined;
  if (!token || !session?.role || !session.username) return undefined;
  await extendSession(database, token, later(clock(), IDLE_MS));
  const { merchantId, username, role } = session;
  return {
    ...pageContext,
    merchantId,
    username,
    role,
    session,
    mustEnrol: await mustEnrol(
      database,
      await getUser(database, { merchantId, id: required(session.userId, 'user') }),
    ),
    csrf: digest(`csrf ${token}`).toString('hex'),
  };
}

export async function isSignedInAs(
  needed: Role,
  { database, clock }: ApiContext,
  cookies: PageContext['cookies'],
): Promise<boolean> {
  const token = cookies[COOKIE];
  const session = token ? await findSession(database, token, 'console', clock()) : undefined;
  return !!session?.role && hasRole(session.role, needed);
}

export function checkRole({ role }: ConsoleContext, needed: Role): void {
  if (!hasRole(role, needed)) throw forbidden(`This needs the role ${needed}.`);
}

/**
 * The console has no rules of its own: it changes things by carrying out one of the API's routes, with
 * that route's role, checks and audit entry. A form's `once` is the idempotency key, so a
 * second click or a reload does nothing twice.
 */
export async function act<ResponseBody>(
  context: ConsoleContext,
  name: string,
  input: Partial<Input> = {},
): Promise<ResponseBody> {
  const { merchantId, username, role, session, form, url } = context;
  const route = required(
    context.routes.find((it) => it.name === name),
    `route "${name}"`,
  );
  checkRole(context, required(route.access.role, `role for "${name}"`));
  const api = route.path.startsWith('/ccadmin') ? 'admin' : 'agent';
  const caller: Staff = {
    merchantId,
    actor: username,
    api,
    username,
    role,
    scopes: role === 'admin' ? SCOPES : [],
    session,
    language: DEFAULT_LANGUAGE,
  };
  const headers = {
    'x-ccasset-language': DEFAULT_LANGUAGE,
    ...(form.once && { 'idempotency-key': form.once }),
  };
  return (
    await perform(
      route,
      caller,
      { params: {}, query: {}, body: {}, headers, url, form, ...input },
      context,
    )
  ).body as ResponseBody;
}
