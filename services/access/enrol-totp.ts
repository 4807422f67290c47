/**
 * Enrolment has two steps, so that nobody is shut out by a secret that their app never got. Between
 * them the secret is not stored: it travels sealed, and only whoever gave the password has it.
 */

import type { Ref } from '../../core/ref.ts';
import { conflict, invalid, type Refusal } from '../../core/refusal.ts';
import { MINUTE_MS } from '../../core/time.ts';
import { saveSecondFactor } from '../../db/access/second-factors.ts';
import { endLoginsOf } from '../../db/access/sessions.ts';
import { findLogin, getUser } from '../../db/access/users.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockMerchant } from '../../db/settings/merchants.ts';
import type { Context, UnitOfWork, Visitor } from '../context.ts';
import {
  counterOfCode,
  hashOfRecoveryCode,
  newRecoveryCodes,
  newTotpSecret,
  totpUri,
} from './one-time-codes.ts';
import type { OwnLogin } from './own-login.ts';
import { asWrongField } from './own-login.ts';
import type { Credentials } from './sign-in.ts';
import { signIn } from './sign-in.ts';

const LIFETIME_MS = 15 * MINUTE_MS;

interface Enrolment {
  userId: string;
  /** It changes when an enrolment is completed, so each works once. */
  loginGeneration: number;
  secret: string;
  expiresAtMs: number;
}

export interface TotpOffer {
  secret: string;
  uri: string;
  enrolmentToken: string;
}

/** To replace an app, a code from it or a recovery code is needed too. */
export async function startEnrolment(
  context: Context & Visitor,
  own: OwnLogin,
  proof: Omit<Credentials, 'username'>,
): Promise<TotpOffer> {
  const { id: userId, loginGeneration } = await signIn(context, {
    ...proof,
    username: own.username,
  }).catch(asWrongField('password'));
  const expiresAtMs = context.clock().getTime() + LIFETIME_MS;
  const enrolment: Enrolment = { userId, loginGeneration, secret: newTotpSecret(), expiresAtMs };
  return offerIn(context, own, context.vault.seal(sealOf(own), JSON.stringify(enrolment)));
}

export function offerIn(context: Context, own: OwnLogin, enrolmentToken: string): TotpOffer {
  const { secret } = openEnrolment(context, own, enrolmentToken);
  return { secret, uri: totpUri(secret, own.username), enrolmentToken };
}

/** Ends the user's other logins. Returns the recovery codes, which are not stored and cannot be shown again. */
export async function completeEnrolment(
  call: Context & UnitOfWork,
  own: OwnLogin,
  { enrolmentToken, code }: Record<'enrolmentToken' | 'code', string>,
): Promise<string[]> {
  const { merchantId, username, loginId } = own;
  const { userId, loginGeneration, secret } = openEnrolment(call, own, enrolmentToken);
  const totpCounter = counterOfCode(secret, code, call.clock());
  if (totpCounter === undefined)
    throw invalid('totp_invalid', 'The code is wrong. Check the time on your phone.', 'code');
  let codes: string[] | undefined;
  await call.commit(async (tx) => {
    await lockMerchant(tx, merchantId);
    const user = await findLogin(tx, username);
    if (user?.id !== userId || user.loginGeneration !== loginGeneration) throw outdated();
    codes = newRecoveryCodes();
    const sealedTotpSecret = call.vault.seal(merchantId, secret);
    await saveSecondFactor(tx, user, {
      sealedTotpSecret,
      totpCounter,
      recoveryCodeHashes: codes.map(hashOfRecoveryCode),
    });
    await endLoginsOf(tx, user, loginId);
    return userId;
  });
  if (!codes) throw outdated();
  return codes;
}

/** For a user who has lost both their app and their recovery codes. */
export async function resetTotp(tx: Tx, ref: Ref): Promise<void> {
  await getUser(tx, ref);
  await saveSecondFactor(tx, ref, {
    sealedTotpSecret: null,
    totpCounter: 0,
    recoveryCodeHashes: [],
  });
  await endLoginsOf(tx, ref);
}

/** Not the merchant's id, under which any other sealed value of theirs would open here too. */
function sealOf({ merchantId, username }: OwnLogin): string {
  return `enrolment ${merchantId} ${username}`;
}

function openEnrolment({ vault, clock }: Context, own: OwnLogin, token: string): Enrolment {
  let enrolment: Enrolment;
  try {
    enrolment = JSON.parse(vault.open(sealOf(own), token));
  } catch {
    throw outdated();
  }
  if (enrolment.expiresAtMs <= clock().getTime()) throw outdated();
  return enrolment;
}

function outdated(): Refusal {
  const message = 'This enrolment has expired, or has been completed. Start again.';
  return conflict('enrolment_outdated', message, { field: 'enrolmentToken' });
}
