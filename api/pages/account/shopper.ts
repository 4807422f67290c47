/** A shopper's session in the browser: our cookie, the merchant's tokens, and where to go back to. */

import { isUnder, type SignOn } from '../../../core/customers/sign-on.ts';
import { closeSession } from '../../../db/access/sessions.ts';
import { digest } from '../../../db/secrets.ts';
import { recognizeShopper } from '../../../services/customers/recognize-shopper.ts';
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

/** Our cookie also records which cookie of the merchant's it rests on, so that it ends with that one. */
export function keepSession(context: PageContext, site: SignOn, token: string): void {
  const theirs = site.cookie && context.cookies[site.cookie];
  context.setCookie(cookieOf(site), `${token}.${theirs ? mark(theirs) : ''}`);
}

export async function signOut(context: PageContext, site: SignOn): Promise<void> {
  await closeSession(context.database, context.cookies[cookieOf(site)]?.split('.')[0] ?? '');
  // The merchant's cookie may outlast this, and must not sign them on again.
  const theirs = site.cookie && context.cookies[site.cookie];
  context.setCookie(cookieOf(site), theirs ? `.${mark(theirs)}` : null);
}

/** The customer's id, or null. */
export async function recognize(context: PageContext, site: SignOn): Promise<string | null> {
  const { cookies, query } = context;
  const [ours = '', restsOn = ''] = cookies[cookieOf(site)]?.split('.') ?? [];
  const [inCookie, inQuery] = [
    site.cookie && cookies[site.cookie],
    site.parameter && query[site.parameter],
  ];
  const extraTokens = site.extraTokens
    .map((name) => [name, query[name] ?? cookies[name]])
    .filter(([, value]) => value);
  const shopper = await recognizeShopper(context, site, {
    ownToken: ours,
    ownIsOutdated: restsOn !== '' && restsOn !== mark(inCookie || ''),
    merchantToken: inQuery || inCookie || undefined,
    merchantTokenIsNew: Boolean(inQuery || (inCookie && restsOn !== mark(inCookie))),
    extraTokens: Object.fromEntries(extraTokens),
  });
  if (shopper.newToken) keepSession(context, site, shopper.newToken);
  return shopper.customerId;
}

/** The page's address without the merchant's tokens, if it has any: they should not stay in the history. */
export function withoutTokens({ url }: PageContext, site: SignOn): string | undefined {
  if (!site.parameter || !url.searchParams.has(site.parameter)) return undefined;
  const clean = new URL(url);
  for (const name of [site.parameter, ...site.extraTokens]) clean.searchParams.delete(name);
  return clean.pathname + clean.search;
}
