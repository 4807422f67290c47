import type { Role, User } from '../../core/access/access.ts';
import type { Session } from '../../db/access/sessions.ts';
import { openSession } from '../../db/access/sessions.ts';
import type { Context } from '../context.ts';

/** The terms of an API that renews its tokens with refresh tokens. */
export interface PairTerms {
  role: Role;
  audience: string;
  /** Another than `audience`, so that neither token passes for the other. */
  refreshAudience: string;
  refreshLifetimeMs: number;
}

export interface TokenPair {
  username: string;
  access: { token: string; expiresAt: Date };
  refresh: { token: string; expiresAt: Date };
}

export async function issueTokenPair(
  { database, clock }: Context,
  terms: PairTerms,
  {
    merchantId,
    id: userId,
    username,
    loginGeneration,
  }: Pick<User, 'merchantId' | 'id' | 'username'> & Pick<Session, 'loginGeneration'>,
): Promise<TokenPair> {
  const holder = { merchantId, userId, loginGeneration };
  const access = await openSession(database, { ...holder, audience: terms.audience }, clock());
  const refresh = await openSession(
    database,
    { ...holder, audience: terms.refreshAudience },
    clock(),
    terms.refreshLifetimeMs,
  );
  return { username, access, refresh };
}
