/** RFC 6238, with the settings that every authenticator app takes: SHA-1, six digits, 30 seconds. */

import { randomBytes } from 'node:crypto';
import { Secret, TOTP } from 'otpauth';
import { digest } from '../../db/secrets.ts';

const RECOVERY_CODES = 10;

/** In base 32. */
export function newTotpSecret(): string {
  return new Secret({ size: 20 }).base32;
}

/** What an authenticator app reads from a QR code. */
export function totpUri(secret: string, username: string): string {
  return new TOTP({ issuer: 'Tenderflow', label: username, secret }).toString();
}

/** The number of the period whose code this is. One period either way allows for a phone's clock. */
export function counterOfCode(secret: string, code: string, now: Date): number | undefined {
  const token = plain(code);
  if (!/^\d{6}$/.test(token)) return undefined;
  const [totp, timestamp] = [new TOTP({ secret }), now.getTime()];
  const delta = totp.validate({ token, timestamp, window: 1 });
  return delta === null ? undefined : totp.counter({ timestamp }) + delta;
}

/** Each has 80 bits, so a plain hash keeps it safe. */
export function newRecoveryCodes(): string[] {
  return Array.from({ length: RECOVERY_CODES }, () =>
    randomBytes(10)
      .toString('hex')
      .replace(/.{5}(?!$)/g, '$&-'),
  );
}

export function hashOfRecoveryCode(code: string): string {
  return digest(plain(code)).toString('hex');
}

function plain(code: string): string {
  return code.replace(/[\s-]/g, '').toLowerCase();
}
