import type { RemoteUser, Verdict } from '../../connectors/dialects/digital-river/user-system.ts';
import type { SignOn } from '../../core/customers/sign-on.ts';
import { conflict, type Refusal } from '../../core/refusal.ts';
import { MINUTE_MS } from '../../core/time.ts';
import { openSession } from '../../db/access/sessions.ts';
import type { Context } from '../context.ts';
import { fetchProfile } from './fetch-profile.ts';

/** For a user whom the merchant's user system has vouched for. Returns the session's token. */
export async function openShopperSession(
  context: Context,
  site: SignOn,
  user: RemoteUser,
  merchantToken?: string,
): Promise<string> {
  await fetchProfile(context, site, user, merchantToken);
  const holder = { merchantId: site.merchantId, audience: 'shopper', customerId: user.externalId };
  const lifetimeMs = site.sessionMinutes * MINUTE_MS;
  return (await openSession(context.database, holder, context.clock(), lifetimeMs)).token;
}

/** Opens a session if the user system said yes, and refuses otherwise. */
export async function acceptVerdict(
  context: Context,
  site: SignOn,
  verdict: Verdict,
  refuse: (words?: string) => Refusal,
): Promise<string> {
  if ('refused' in verdict) throw refuse(verdict.refused);
  if ('error' in verdict) {
    // Not the cause: it can quote a reply, and a reply can quote the password.
    context.log.warn({ merchantId: site.merchantId }, 'The user system gave no usable answer');
    throw conflict('user_system_unavailable', 'We could not reach your account. Please try again.');
  }
  return openShopperSession(context, site, verdict.value);
}
