import type { Ref } from '../../core/ref.ts';
import { conflict, invalid } from '../../core/refusal.ts';
import { endLoginsOf } from '../../db/access/sessions.ts';
import { getUser, lockActiveAdmins, updateUser } from '../../db/access/users.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockMerchant } from '../../db/settings/merchants.ts';
import type { UserInput } from './add-user.ts';
import { hashPassword } from './passwords.ts';

/** The last active admin stays one. A new password, or deactivation, ends the user's sessions. */
export async function changeUser(
  tx: Tx,
  ref: Ref,
  { password, ...changes }: Partial<UserInput>,
): Promise<void> {
  const passwordHash = password === undefined ? undefined : await hashPassword(password);
  await lockMerchant(tx, ref.merchantId);
  const before = await getUser(tx, ref);
  if ((changes.username ?? before.username) !== before.username) {
    throw invalid(
      'invalid_request',
      'A username cannot change: appeasements and the audit log name it.',
      'username',
    );
  }
  const after = { ...before, ...changes };
  const admins = await lockActiveAdmins(tx, ref.merchantId);
  if (admins.length === 1 && admins[0] === ref.id && !(after.active && after.role === 'admin'))
    throw conflict('last_admin', 'This is the only active admin. Make another one first.');
  await updateUser(tx, after, passwordHash);
  // A password is often changed because it was seen.
  if (passwordHash || !after.active) await endLoginsOf(tx, ref);
}
