import { hasRole } from '../../core/access/access.ts';
import { required, unauthenticated } from '../../core/refusal.ts';
import { closeSession, findSession } from '../../db/access/sessions.ts';
import type { Context } from '../context.ts';
import { issueTokenPair, type PairTerms, type TokenPair } from './issue-token-pair.ts';

/** Works once: of two requests with the same token, only the one that closes it gets a new pair. */
export async function tradeRefreshToken(
  context: Context,
  terms: PairTerms,
  token: string,
): Promise<TokenPair> {
  const { database, clock } = context;
  const session = await findSession(database, token, terms.refreshAudience, clock());
  if (
    !session?.role ||
    !hasRole(session.role, terms.role) ||
    !(await closeSession(database, token))
  )
    throw unauthenticated('The token is unknown or has expired.');
  return issueTokenPair(context, terms, {
    merchantId: session.merchantId,
    loginGeneration: session.loginGeneration,
    id: required(session.userId, 'user'),
    username: required(session.username, 'username'),
  });
}
