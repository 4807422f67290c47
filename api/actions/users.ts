import { z } from 'zod';
import { ROLES } from '../../core/access.ts';
import type { Ref } from '../../core/processes.ts';
import { conflict, invalid } from '../../core/refusal.ts';
import type { Tx } from '../../db/database.ts';
import { hashPassword } from '../../db/passwords.ts';
import { getUser, insertUser, lockActiveAdmins, updateUser } from '../../db/users.ts';
import { Email, Name } from '../http/schemas.ts';

export const NewUser = z.object({
  username: z
    .string()
    .regex(/^[\w.@+-]{1,128}$/, 'must be up to 128 letters, digits or any of _ . @ + -'),
  password: z.string().min(12).max(1024),
  role: z.enum(ROLES),
  firstName: Name.nullish(),
  lastName: Name.nullish(),
  email: Email.nullish(),
  active: z.boolean().optional(),
});

export const UserChanges = NewUser.partial();

export async function addUser(
  tx: Tx,
  merchantId: string,
  { password, ...given }: z.infer<typeof NewUser>,
): Promise<string> {
  const user = { merchantId, firstName: null, lastName: null, email: null, active: true, ...given };
  return insertUser(tx, user, await hashPassword(password));
}

export async function changeUser(
  tx: Tx,
  ref: Ref,
  { password, ...changes }: z.infer<typeof UserChanges>,
): Promise<void> {
  const passwordHash = password === undefined ? undefined : await hashPassword(password);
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
}
