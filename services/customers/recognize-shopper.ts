import { UserSystem } from '../../connectors/dialects/digital-river/user-system.ts';
import type { SignOn } from '../../core/customers/sign-on.ts';
import { later, MINUTE_MS } from '../../core/time.ts';
import { closeSession, extendSession, findSession } from '../../db/access/sessions.ts';
import type { Context } from '../context.ts';
import { openShopperSession } from './open-shopper-session.ts';

/** What a shopper's browser has brought. */
export interface PresentedTokens {
  /** Empty if there is none. */
  ownToken: string;
  /** Our session rested on a token of the merchant's that has since gone or changed. */
  ownIsOutdated: boolean;
  merchantToken: string | undefined;
  /** False for the token that our session rests on, or that the shopper has signed out from. */
  merchantTokenIsNew: boolean;
  extraTokens: Record<string, string>;
}

export interface RecognizedShopper {
  customerId: string | null;
  /** Set if a session was opened, which the browser has to keep. */
  newToken?: string;
}

/** A token that cannot be validated is not reported to the shopper, who is then a guest. */
export async function recognizeShopper(
  context: Context,
  site: SignOn,
  presented: PresentedTokens,
): Promise<RecognizedShopper> {
  const { database, clock } = context;
  const { ownToken, ownIsOutdated, merchantToken, merchantTokenIsNew, extraTokens } = presented;
  const found = ownToken ? await findSession(database, ownToken, 'shopper', clock()) : undefined;
  const session = found?.merchantId === site.merchantId && !ownIsOutdated ? found : undefined;
  const hasSignedOut = !ownToken && !merchantTokenIsNew;
  if (merchantToken && (merchantTokenIsNew || !session) && !hasSignedOut) {
    const verdict = await new UserSystem(site, context.http).validateSession(
      merchantToken,
      extraTokens,
    );
    if ('value' in verdict) {
      const newToken = await openShopperSession(context, site, verdict.value, merchantToken);
      return { customerId: verdict.value.externalId, newToken };
    }
    if ('error' in verdict)
      context.log.warn({ cause: verdict.error }, 'A session could not be validated');
    // It may be someone else's turn at this browser.
    if (session) await closeSession(database, ownToken);
    return { customerId: null };
  }
  if (!session) return { customerId: null };
  await extendSession(database, ownToken, later(clock(), site.sessionMinutes * MINUTE_MS));
  return { customerId: session.customerId };
}
