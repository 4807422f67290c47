import { conflict, Refusal } from '../../core/refusal.ts';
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
  // A key is stored without the passwords, so only the stored hash can tell whether this is the same request.
  if (await call.isRepeat()) {
    await checkPassword(call, { username, password: newPassword }).catch((error: unknown) => {
      if (!(error instanceof Refusal) || error.kind !== 'unauthenticated') throw error;
      throw conflict('idempotency_key_reused', 'This key was already used for another password.', {
        field: 'Idempotency-Key',
      });
    });
    return;
  }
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
