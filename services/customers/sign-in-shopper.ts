import { UserSystem } from '../../connectors/dialects/digital-river/user-system.ts';
import type { SignOn } from '../../core/customers/sign-on.ts';
import { unauthenticated } from '../../core/refusal.ts';
import { MINUTE_MS } from '../../core/time.ts';
import { forgiveGuess } from '../../db/access/throttles.ts';
import { countGuess } from '../access/throttle-guesses.ts';
import type { Context } from '../context.ts';
import { acceptVerdict } from './open-shopper-session.ts';

/** Returns the new session's token. */
export async function signInShopper(
  context: Context,
  site: SignOn,
  login: string,
  password: string,
): Promise<string> {
  const throttle = {
    key: `shopper ${site.merchantId} ${login.toLowerCase()}`,
    limit: 10,
    windowMs: 5 * MINUTE_MS,
  };
  await countGuess(context.database, throttle, context.clock());
  const verdict = await new UserSystem(site, context.http).login(login, password);
  if (!('refused' in verdict)) await forgiveGuess(context.database, throttle);
  return acceptVerdict(context, site, verdict, () =>
    unauthenticated('The login or the password is wrong.'),
  );
}
