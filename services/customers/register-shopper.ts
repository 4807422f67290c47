import { UserSystem } from '../../connectors/dialects/digital-river/user-system.ts';
import type { SignOn } from '../../core/customers/sign-on.ts';
import { conflict } from '../../core/refusal.ts';
import { MINUTE_MS } from '../../core/time.ts';
import { throttled } from '../access/throttle-guesses.ts';
import type { Context, Visitor } from '../context.ts';
import { acceptVerdict } from './open-shopper-session.ts';
import { saveRemoteCustomer } from './save-remote-customer.ts';

/** Creates the user in the merchant's system and signs them on. Returns the session's token. */
export async function registerShopper(
  context: Context & Visitor,
  site: SignOn,
  person: Record<'firstName' | 'lastName' | 'email', string>,
  password: string,
): Promise<string> {
  // A refusal tells which email addresses have an account.
  const verdict = await throttled(
    context,
    [
      {
        key: `register ${site.merchantId} from ${context.clientAddress}`,
        limit: 120,
        windowMs: MINUTE_MS,
      },
    ],
    () => new UserSystem(site, context.http).createUser(person, password),
    (it) => 'refused' in it,
  );
  if ('value' in verdict) {
    const ref = { merchantId: site.merchantId, id: verdict.value.externalId };
    await context.database.transaction((tx) => saveRemoteCustomer(tx, ref, person, {}, {}));
  }
  return acceptVerdict(context, site, verdict, (words) =>
    conflict('registration_refused', words ?? 'The account could not be created.'),
  );
}
