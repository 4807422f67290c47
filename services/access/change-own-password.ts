import { endLoginsOf } from '../../db/access/sessions.ts';
import { setPassword } from '../../db/access/users.ts';
import type { Context, UnitOfWork, Visitor } from '../context.ts';
import type { OwnLogin } from './own-login.ts';
import { asWrongField } from './own-login.ts';
import { hashPassword } from './passwords.ts';
import { checkPassword } from './sign-in.ts';

/** Ends the user's other logins. The one that asks goes on. */
export async function changeOwnPassword(
  call: Context & Visitor & UnitOfWork,
  { username, loginId }: OwnLogin,
  { currentPassword, newPassword }: Record<'currentPassword' | 'newPassword', string>,
): Promise<void> {
  // The current password is the new one by then.
  if (await call.isRepeat()) return;
  const user = await checkPassword(call, { username, password: currentPassword }).catch(
    asWrongField('currentPassword'),
  );
  const passwordHash = await hashPassword(newPassword);
  await call.commit(async (tx) => {
    await setPassword(tx, user, passwordHash);
    await endLoginsOf(tx, user, loginId);
    return user.id;
  });
}
