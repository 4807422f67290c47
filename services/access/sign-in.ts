import type { Role, User } from '../../core/access/access.ts';
import { hasRole } from '../../core/access/access.ts';
import { forbidden, Refusal, unauthenticated } from '../../core/refusal.ts';
import { MINUTE_MS } from '../../core/time.ts';
import { spendCounter, spendRecoveryCode } from '../../db/access/second-factors.ts';
import type { Login } from '../../db/access/users.ts';
import { findLogin } from '../../db/access/users.ts';
import type { Db } from '../../db/client/connection.ts';
import { getSettings } from '../../db/settings/merchants.ts';
import type { Context, Visitor } from '../context.ts';
import { counterOfCode, hashOfRecoveryCode } from './one-time-codes.ts';
import { verifyPassword } from './passwords.ts';
import { passwordThrottles, throttled } from './throttle-guesses.ts';

export interface Credentials {
  username: string;
  password: string;
  /** From an authenticator app, or a recovery code. It is ignored for a user who has neither. */
  code?: string | undefined;
}

/** An unknown username gets the same answer, after the same time, and is throttled the same. */
export async function checkPassword(
  context: Context & Visitor,
  { username, password }: Credentials,
): Promise<Login> {
  const user = await findLogin(context.database, username);
  const matches = await throttled(
    context,
    passwordThrottles(`login ${user?.id ?? username.toLowerCase()}`, context),
    () => verifyPassword(password, user?.passwordHash),
    (isRight) => !isRight,
  );
  if (!user || !matches) throw unauthenticated('The username or the password is wrong.');
  return user;
}

/** Every login of a member of staff comes through here. */
export async function signIn(context: Context & Visitor, credentials: Credentials): Promise<Login> {
  const user = await checkPassword(context, credentials);
  const { sealedTotpSecret, merchantId, id } = user;
  const code = credentials.code?.trim();
  if (sealedTotpSecret === null) return user;
  if (!code)
    throw new Refusal(
      'unauthenticated',
      'totp_required',
      'The code from your authenticator app is needed too.',
    );

  const { database, vault, clock } = context;
  const counter = counterOfCode(vault.open(merchantId, sealedTotpSecret), code, clock());
  const hash = hashOfRecoveryCode(code);
  // Whoever is guessing has the password, so all addresses share the few tries.
  const isKnown = await throttled(
    context,
    [{ key: `totp ${id}`, limit: 10, windowMs: 15 * MINUTE_MS }],
    async () => counter !== undefined || user.recoveryCodeHashes.includes(hash),
    (isRight) => !isRight,
  );
  const spend = (): Promise<boolean> =>
    counter === undefined
      ? spendRecoveryCode(database, user, hash)
      : spendCounter(database, user, counter);
  if (isKnown && (await spend())) return user;
  throw new Refusal(
    'unauthenticated',
    'totp_invalid',
    'The code is wrong, or has been used. Wait for the next one.',
  );
}

/** For an API that only some roles may use. `refusal` is what a user with a lower role is told. */
export async function signInAs(
  context: Context & Visitor,
  role: Role,
  credentials: Credentials,
  refusal = `This needs the role ${role}.`,
): Promise<Login> {
  const user = await signIn(context, credentials);
  if (!hasRole(user.role, role)) throw forbidden(refusal);
  if (await mustEnrol(context.database, user))
    throw new Refusal(
      'forbidden',
      'totp_enrolment_required',
      'Two-factor sign-in is required. Set it up in the console.',
    );
  return user;
}

export async function mustEnrol(db: Db, { merchantId, twoFactor }: User): Promise<boolean> {
  return !twoFactor && (await getSettings(db, merchantId)).requireTwoFactor;
}
