import { hasRole, type Role, type User } from '../../core/access/access.ts';
import { forbidden, unauthenticated } from '../../core/refusal.ts';
import { MINUTE_MS } from '../../core/time.ts';
import { forgiveGuess } from '../../db/access/throttles.ts';
import { findLogin } from '../../db/access/users.ts';
import type { Context } from '../context.ts';
import { verifyPassword } from './passwords.ts';
import { countGuess } from './throttle-guesses.ts';

/** An unknown username gets the same answer, after the same time, and is throttled the same. */
export async function signIn(
  { database, clock }: Context,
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

/** For an API that only some roles may use. `refusal` is what a user with a lower role is told. */
export async function signInAs(
  context: Context,
  role: Role,
  { username, password }: { username: string; password: string },
  refusal = `This needs the role ${role}.`,
): Promise<User> {
  const user = await signIn(context, username, password);
  if (!hasRole(user.role, role)) throw forbidden(refusal);
  return user;
}
