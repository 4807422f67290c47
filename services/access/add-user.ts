import type { User } from '../../core/access/access.ts';
import { insertUser } from '../../db/access/users.ts';
import type { Tx } from '../../db/client/database.ts';
import { hashPassword } from './passwords.ts';

export type UserInput = Pick<User, 'username' | 'role'> &
  Partial<Pick<User, 'firstName' | 'lastName' | 'email' | 'active'>> & { password: string };

export async function addUser(
  tx: Tx,
  merchantId: string,
  { password, ...given }: UserInput,
): Promise<string> {
  return addHashedUser(tx, merchantId, given, await hashPassword(password));
}

/** For users who share a password, since a hash is slow to make. */
export function addHashedUser(
  tx: Tx,
  merchantId: string,
  given: Omit<UserInput, 'password'>,
  passwordHash: string,
): Promise<string> {
  const user = { merchantId, firstName: null, lastName: null, email: null, active: true, ...given };
  return insertUser(tx, user, passwordHash);
}
