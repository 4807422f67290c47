import {
  type RemoteUser,
  UserSystem,
} from '../../connectors/dialects/digital-river/user-system.ts';
import type { SignOn } from '../../core/customers/sign-on.ts';
import type { Context } from '../context.ts';
import { saveRemoteCustomer } from './save-remote-customer.ts';

/** A failure is not shown: the shopper goes on with the details that we had. */
export async function fetchProfile(
  context: Context,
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
