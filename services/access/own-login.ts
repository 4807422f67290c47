import { invalid, Refusal } from '../../core/refusal.ts';

/** A member of staff who is changing how they themselves sign in. */
export interface OwnLogin {
  merchantId: string;
  username: string;
  loginId: string | undefined;
}

/** Their token is good, so a 401 for a mistyped password would have their client sign them out. */
export function asWrongField(field: string): (error: unknown) => never {
  return (error) => {
    if (!(error instanceof Refusal) || error.kind !== 'unauthenticated') throw error;
    if (error.code.startsWith('totp_')) throw invalid(error.code, error.message, 'code');
    throw invalid('wrong_password', 'The password is wrong.', field);
  };
}
