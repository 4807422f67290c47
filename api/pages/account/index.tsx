/** A shopper's own pages. */
import { z } from 'zod';
import type { SignOn } from '../../../core/customers/sign-on.ts';
import { Refusal } from '../../../core/refusal.ts';
import { findSignOn } from '../../../db/customers/sign-on.ts';
import { getSite } from '../../../db/settings/sites.ts';
import { fetchProfile } from '../../../services/customers/fetch-profile.ts';
import { registerShopper } from '../../../services/customers/register-shopper.ts';
import { signInShopper } from '../../../services/customers/sign-in-shopper.ts';
import { parseWith } from '../../../services/parse-input.ts';
import type { ApiError } from '../../http/errors.ts';
import { accountPath } from '../../http/links.ts';
import { Email, Name } from '../../http/schemas.ts';
import { attempt, html, type Page, type PageContext, redirect } from '../page.tsx';
import { loadOverview, Overview } from './overview.tsx';
import { keepSession, recognize, returnAddress, signOut, withoutTokens } from './shopper.ts';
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
  handle: (context: PageContext, site: SignOn, back: string) => Promise<Response>,
): Page {
  return {
    method,
    path: `/account/{merchantId}/{siteId}${path}`,
    name,
    leadsAway: true,
    async handle(context) {
      const { merchantId = '', siteId: id = '' } = context.params;
      const site = await findSignOn(context.database, context.vault, { merchantId, id });
      if (!site) throw new Refusal('notFound', 'not_found', 'This shop has no accounts here.');
      return handle(context, site, returnAddress(context, site, context.query.returnTo));
    },
  };
}

async function shopName(
  { database }: PageContext,
  { merchantId, siteId: id }: SignOn,
): Promise<string> {
  return (await getSite(database, { merchantId, id })).name;
}

async function signInPage(
  context: PageContext,
  site: SignOn,
  back: string,
  error?: ApiError,
): Promise<Response> {
  const shop = await shopName(context, site);
  return html(
    <SignIn shop={shop} site={site} back={back} form={context.form} problem={error?.message} />,
    error?.status,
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
  page('GET', '', 'showAccount', async (context, site, back) => {
    const customerId = await recognize(context, site);
    const clean = withoutTokens(context, site);
    if (clean) return redirect(clean);
    if (customerId === null) return signInPage(context, site, back);
    if (back !== context.origin + accountPath(site)) return redirect(back);
    const overview = await context.database.snapshot((db) =>
      loadOverview(db, site, customerId, context.query.before, context.clock()),
    );
    return html(<Overview shop={await shopName(context, site)} site={site} {...overview} />);
  }),
  page('POST', '', 'signInShopper', (context, site, back) =>
    attempt(
      async () => {
        if (context.form.do === 'register') {
          const { password, ...person } = parseWith(Registration, context.form);
          keepSession(context, site, await registerShopper(context, site, person, password));
        } else {
          const { login, password } = parseWith(Login, context.form);
          keepSession(context, site, await signInShopper(context, site, login, password));
        }
        return redirect(back);
      },
      (error) => signInPage(context, site, back, error),
    ),
  ),
  page('POST', '/sign-out', 'signOutShopper', async (context, site, back) => {
    await signOut(context, site);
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
  page('GET', '/profile-changed', 'refreshProfile', async (context, site, back) => {
    const externalId = await recognize(context, site);
    const token = (site.cookie && context.cookies[site.cookie]) || undefined;
    if (externalId !== null)
      await fetchProfile(context, site, { externalId, attributes: {} }, token);
    return redirect(back);
  }),
];
