import { UserSystem } from '../../connectors/dialects/digital-river/user-system.ts';
import type { SignOn } from '../../core/customers/sign-on.ts';
import { conflict } from '../../core/refusal.ts';
import { MINUTE_MS } from '../../core/time.ts';
import { countGuess } from '../access/throttle-guesses.ts';
import type { Context } from '../context.ts';
import { acceptVerdict } from './open-shopper-session.ts';
import { saveRemoteCustomer } from './save-remote-customer.ts';

/** Creates the user in the merchant's system and signs them on. Returns the session's token. */
export async function registerShopper(
  context: Context,
  site: SignOn,
  person: Record<'firstName' | 'lastName' | 'email', string>,
  password: string,
): Promise<string> {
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
  return acceptVerdict(context, site, verdict, (words) =>
    conflict('registration_refused', words ?? 'The account could not be created.'),
  );
}
