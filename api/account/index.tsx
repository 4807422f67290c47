/** A shopper's own pages. */
import { z } from 'zod';
import { Refusal } from '../../core/refusal.ts';
import type { SignOn } from '../../core/sign-on.ts';
import { findSignOn } from '../../db/sign-on.ts';
import { getSite } from '../../db/sites.ts';
import type { Fault } from '../http/errors.ts';
import { Email, Name, parseWith } from '../http/schemas.ts';
import { attempt, html, type Page, redirect, type Visit } from '../pages/page.tsx';
import { loadOverview, Overview } from './overview.tsx';
import {
  accountPath,
  fetchProfile,
  recognize,
  register,
  returnAddress,
  signIn,
  signOut,
  withoutTokens,
} from './shopper.ts';
import { SignIn } from './sign-in.tsx';

const Password = z.string().min(1).max(1024);
const Login = z.object({ login: Name, password: Password });
const Registration = z.object({
  firstName: Name,
  lastName: Name,
  email: Email,
  password: Password,
});

function page(
  method: Page['method'],
  path: string,
  name: string,
  handle: (visit: Visit, site: SignOn, back: string) => Promise<Response>,
): Page {
  return {
    method,
    path: `/account/{merchantId}/{siteId}${path}`,
    name,
    leadsAway: true,
    async handle(visit) {
      const { merchantId = '', siteId: id = '' } = visit.params;
      const site = await findSignOn(visit.database, visit.vault, { merchantId, id });
      if (!site) throw new Refusal('notFound', 'not_found', 'This shop has no accounts here.');
      return handle(visit, site, returnAddress(visit, site, visit.query.returnTo));
    },
  };
}

async function shopName({ database }: Visit, { merchantId, siteId: id }: SignOn): Promise<string> {
  return (await getSite(database, { merchantId, id })).name;
}

async function signInPage(
  visit: Visit,
  site: SignOn,
  back: string,
  fault?: Fault,
): Promise<Response> {
  const shop = await shopName(visit, site);
  return html(
    <SignIn shop={shop} site={site} back={back} form={visit.form} problem={fault?.message} />,
    fault?.status,
  );
}

/** To one of the merchant's pages, which is told where to send the shopper afterwards. */
function away(site: SignOn, to: string | null, back: string): Response {
  if (to === null) return redirect(back);
  const url = new URL(to);
  url.searchParams.set(site.returnParameter, back);
  return redirect(url.href);
}

export const accountPages: Page[] = [
  page('GET', '', 'showAccount', async (visit, site, back) => {
    const customerId = await recognize(visit, site);
    const clean = withoutTokens(visit, site);
    if (clean) return redirect(clean);
    if (customerId === null) return signInPage(visit, site, back);
    if (back !== visit.origin + accountPath(site)) return redirect(back);
    const overview = await visit.database.snapshot((db) =>
      loadOverview(db, site, customerId, visit.query.before, visit.clock()),
    );
    return html(<Overview shop={await shopName(visit, site)} site={site} {...overview} />);
  }),
  page('POST', '', 'signInShopper', (visit, site, back) =>
    attempt(
      async () => {
        if (visit.form.do === 'register') {
          const { password, ...person } = parseWith(Registration, visit.form);
          await register(visit, site, person, password);
        } else {
          const { login, password } = parseWith(Login, visit.form);
          await signIn(visit, site, login, password);
        }
        return redirect(back);
      },
      (fault) => signInPage(visit, site, back, fault),
    ),
  ),
  page('POST', '/sign-out', 'signOutShopper', async (visit, site, back) => {
    await signOut(visit, site);
    return away(site, site.logoutUrl, back);
  }),
  page('GET', '/forgot-password', 'forgotPassword', async (_, site, back) =>
    away(site, site.forgotPasswordUrl, back),
  ),
  page('GET', '/profile', 'editProfile', async ({ origin }, site, back) =>
    away(
      site,
      site.profileUrl,
      `${origin}${accountPath(site)}/profile-changed?${new URLSearchParams({ returnTo: back })}`,
    ),
  ),
  page('GET', '/profile-changed', 'refreshProfile', async (visit, site, back) => {
    const externalId = await recognize(visit, site);
    const token = (site.cookie && visit.cookies[site.cookie]) || undefined;
    if (externalId !== null) await fetchProfile(visit, site, { externalId, attributes: {} }, token);
    return redirect(back);
  }),
];
