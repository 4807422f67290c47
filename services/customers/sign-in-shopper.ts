import { UserSystem } from '../../connectors/dialects/digital-river/user-system.ts';
import type { SignOn } from '../../core/customers/sign-on.ts';
import { unauthenticated } from '../../core/refusal.ts';
import { passwordThrottles, throttled } from '../access/throttle-guesses.ts';
import type { Context, Visitor } from '../context.ts';
import { acceptVerdict } from './open-shopper-session.ts';

/** Returns the new session's token. */
export async function signInShopper(
  context: Context & Visitor,
  site: SignOn,
  login: string,
  password: string,
): Promise<string> {
  const verdict = await throttled(
    context,
    passwordThrottles(`shopper ${site.merchantId} ${login.toLowerCase()}`, context),
    () => new UserSystem(site, context.http).login(login, password),
    (it) => 'refused' in it,
  );
  return acceptVerdict(context, site, verdict, () =>
    unauthenticated('The login or the password is wrong.'),
  );
}
