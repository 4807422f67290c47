/** Who is visiting, as far as the merchant's user system vouches for them. */

import {
  type RemoteUser,
  UserSystem,
  type Verdict,
} from '../../../connectors/dialects/digital-river/user-system.ts';
import { isUnder, type SignOn } from '../../../core/customers/sign-on.ts';
import { conflict, type Refusal, unauthenticated } from '../../../core/refusal.ts';
import { later, MINUTE_MS } from '../../../core/time.ts';
import {
  closeSession,
  extendSession,
  findSession,
  openSession,
} from '../../../db/access/sessions.ts';
import { forgiveGuess } from '../../../db/access/throttles.ts';
import { digest } from '../../../db/secrets.ts';
import { countGuess } from '../../../services/access/throttle-guesses.ts';
import { saveRemoteCustomer } from '../../../services/customers/save-remote-customer.ts';
import { accountPath } from '../../http/links.ts';
import type { PageContext } from '../page.tsx';

/** One for each site, since each has its own user system and its own time-out. */
function cookieOf(site: SignOn): string {
  return `tf_shopper_${mark(accountPath(site))}`;
}

function mark(text: string): string {
  return digest(text).toString('hex', 0, 8);
}

/** The address that was asked for if it is ours or on the site's list, and else the account page. */
export function returnAddress(
  { origin }: PageContext,
  site: SignOn,
  wanted: string | undefined,
): string {
  const own = [`${origin}/checkout`, origin + accountPath(site)];
  const address = wanted && URL.canParse(wanted, origin) ? new URL(wanted, origin).href : '';
  return isUnder(address, [...own, ...site.allowedReturnUrls])
    ? address
    : origin + accountPath(site);
}

/** A failure is not shown: the shopper goes on with the details that we had. */
export async function fetchProfile(
  context: PageContext,
  site: SignOn,
  user: RemoteUser,
  token?: string,
): Promise<void> {
  const fetched = await new UserSystem(site, context.http).profile(user.externalId, token);
  if ('error' in fetched)
    context.log.warn({ cause: fetched.error }, 'A profile could not be fetched');
  const { profile = {}, ...person } = 'value' in fetched ? fetched.value : {};
  const ref = { merchantId: site.merchantId, id: user.externalId };
  const known = Object.fromEntries(Object.entries(person).filter(([, value]) => value !== null));
  await context.database.transaction((tx) =>
    saveRemoteCustomer(tx, ref, known, profile, user.attributes),
  );
}

/** The cookie also records which cookie of the merchant's it rests on, so that it ends with that one. */
async function begin(
  context: PageContext,
  site: SignOn,
  user: RemoteUser,
  token?: string,
): Promise<string> {
  await fetchProfile(context, site, user, token);
  const holder = {
    merchantId: site.merchantId,
    audience: 'shopper',
    customerId: user.externalId,
  } as const;
  const session = await openSession(
    context.database,
    holder,
    context.clock(),
    site.sessionMinutes * MINUTE_MS,
  );
  const theirs = site.cookie && context.cookies[site.cookie];
  context.setCookie(cookieOf(site), `${session.token}.${theirs ? mark(theirs) : ''}`);
  return user.externalId;
}

export async function signOut(context: PageContext, site: SignOn): Promise<void> {
  await closeSession(context.database, context.cookies[cookieOf(site)]?.split('.')[0] ?? '');
  // The merchant's cookie may outlast this, and must not sign them on again.
  const theirs = site.cookie && context.cookies[site.cookie];
  context.setCookie(cookieOf(site), theirs ? `.${mark(theirs)}` : null);
}

/** The customer's id, or null. A token that cannot be validated is not reported to the shopper. */
export async function recognize(context: PageContext, site: SignOn): Promise<string | null> {
  const { cookies, query, database, clock } = context;
  const [ours = '', restsOn = ''] = cookies[cookieOf(site)]?.split('.') ?? [];
  const [inCookie, inQuery] = [
    site.cookie && cookies[site.cookie],
    site.parameter && query[site.parameter],
  ];
  const found = ours ? await findSession(database, ours, 'shopper', clock()) : undefined;
  const session =
    found?.merchantId === site.merchantId && (!restsOn || restsOn === mark(inCookie || ''))
      ? found
      : undefined;
  const isNews = inQuery || (inCookie && restsOn !== mark(inCookie));
  const token = inQuery || inCookie;
  const hasSignedOut = !ours && !isNews;
  if (token && (isNews || !session) && !hasSignedOut) {
    const extra = site.extraTokens
      .map((name) => [name, query[name] ?? cookies[name]])
      .filter(([, value]) => value);
    const verdict = await new UserSystem(site, context.http).validateSession(
      token,
      Object.fromEntries(extra),
    );
    if ('value' in verdict) return begin(context, site, verdict.value, token);
    if ('error' in verdict)
      context.log.warn({ cause: verdict.error }, 'A session could not be validated');
    // It may be someone else's turn at this browser.
    if (session) await closeSession(database, ours);
    return null;
  }
  if (!session) return null;
  await extendSession(database, ours, later(clock(), site.sessionMinutes * MINUTE_MS));
  return session.customerId;
}

/** The page's address without the merchant's tokens, if it has any: they should not stay in the history. */
export function withoutTokens({ url }: PageContext, site: SignOn): string | undefined {
  if (!site.parameter || !url.searchParams.has(site.parameter)) return undefined;
  const clean = new URL(url);
  for (const name of [site.parameter, ...site.extraTokens]) clean.searchParams.delete(name);
  return clean.pathname + clean.search;
}

async function accept(
  context: PageContext,
  site: SignOn,
  verdict: Verdict,
  refuse: (words?: string) => Refusal,
): Promise<void> {
  if ('refused' in verdict) throw refuse(verdict.refused);
  if ('error' in verdict) {
    // Not the cause: it can quote a reply, and a reply can quote the password.
    context.log.warn({ merchantId: site.merchantId }, 'The user system gave no usable answer');
    throw conflict('user_system_unavailable', 'We could not reach your account. Please try again.');
  }
  await begin(context, site, verdict.value);
}

export async function signIn(
  context: PageContext,
  site: SignOn,
  login: string,
  password: string,
): Promise<void> {
  const throttle = {
    key: `shopper ${site.merchantId} ${login.toLowerCase()}`,
    limit: 10,
    windowMs: 5 * MINUTE_MS,
  };
  await countGuess(context.database, throttle, context.clock());
  const verdict = await new UserSystem(site, context.http).login(login, password);
  if (!('refused' in verdict)) await forgiveGuess(context.database, throttle);
  await accept(context, site, verdict, () =>
    unauthenticated('The login or the password is wrong.'),
  );
}

export async function register(
  context: PageContext,
  site: SignOn,
  person: Record<'firstName' | 'lastName' | 'email', string>,
  password: string,
): Promise<void> {
  await countGuess(
    context.database,
    { key: `register ${site.merchantId}`, limit: 120, windowMs: MINUTE_MS },
    context.clock(),
  );
  const verdict = await new UserSystem(site, context.http).createUser(person, password);
  if ('value' in verdict) {
    const ref = { merchantId: site.merchantId, id: verdict.value.externalId };
    await context.database.transaction((tx) => saveRemoteCustomer(tx, ref, person, {}, {}));
  }
  await accept(context, site, verdict, (words) =>
    conflict('registration_refused', words ?? 'The account could not be created.'),
  );
}
