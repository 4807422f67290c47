import type { User } from '../../core/access.ts';
import { MINUTE_MS } from '../../core/time.ts';
import { verifyPassword } from '../../db/passwords.ts';
import { countGuess, forgiveGuess } from '../../db/throttles.ts';
import { findLogin } from '../../db/users.ts';
import { unauthenticated } from '../http/access.ts';
import type { ApiContext } from '../services.ts';

/** An unknown username gets the same answer, after the same time, and is throttled the same. */
export async function signIn(
  { database, clock }: ApiContext,
  username: string,
  password: string,
): Promise<User> {
  const user = await findLogin(database, username);
  const throttle = {
    key: `login ${user?.id ?? username.toLowerCase()}`,
    limit: 10,
    windowMs: 5 * MINUTE_MS,
  };
  await countGuess(database, throttle, clock());
  const matches = await verifyPassword(password, user?.passwordHash);
  if (!user || !matches) throw unauthenticated('The username or the password is wrong.');
  await forgiveGuess(database, throttle);
  return user;
}
