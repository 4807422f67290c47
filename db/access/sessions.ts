import type { Role } from '../../core/access/access.ts';
import { later, MINUTE_MS } from '../../core/time.ts';
import type { Db } from '../client/connection.ts';
import { newId } from '../ids.ts';
import { digest, newToken } from '../secrets.ts';
import { insertInto, sql } from '../sql.ts';

/** Each API issues its own tokens, and takes no other's. */
export type Audience = 'agent' | 'admin' | 'store';

/** With those of our own pages, which are kept in cookies, and of YaPay's login. */
type AnyAudience = Audience | 'shopper' | 'console' | 'yapay' | 'yapayRefresh';

export interface Session {
  merchantId: string;
  /** Given when a token is refreshed, so that the new one belongs to the same login. */
  loginId?: string;
  audience: AnyAudience;
  userId: string | null;
  apiKeyId: string | null;
  customerId: string | null;
}

export interface ActiveSession extends Session {
  /** As it is now, not as it was at login. Null for a shopper. */
  role: Role | null;
  username: string | null;
  expiresAt: Date;
}

export const TOKEN_LIFETIME_MS = 15 * MINUTE_MS;

export async function openSession(
  db: Db,
  session: Pick<Session, 'merchantId' | 'audience'> & Partial<Session>,
  now: Date,
  lifetimeMs: number = TOKEN_LIFETIME_MS,
): Promise<{ token: string; expiresAt: Date }> {
  const [token, expiresAt] = [newToken('tft'), later(now, lifetimeMs)];
  const {
    merchantId,
    audience,
    loginId = newId('log'),
    userId = null,
    apiKeyId = null,
    customerId = null,
  } = session;
  const holder = { merchantId, loginId, audience, userId, apiKeyId, customerId };
  await db.run(insertInto('sessions', { ...holder, expiresAt, tokenHash: digest(token) }));
  return { token, expiresAt };
}

/** A session ends with its user or its key. */
export async function findSession(
  db: Db,
  token: string,
  audience: AnyAudience,
  now: Date,
): Promise<ActiveSession | undefined> {
  return db.maybe<ActiveSession>(sql`
    select s.merchant_id, s.login_id, s.audience, s.user_id, s.api_key_id, s.customer_id, s.expires_at,
      u.username, coalesce(u.role, case when 'admin' = any(k.scopes) then 'admin' end) as role
    from sessions s
    left join users u on (u.merchant_id, u.id) = (s.merchant_id, s.user_id)
    left join api_keys k on (k.merchant_id, k.id) = (s.merchant_id, s.api_key_id)
    where s.token_hash = ${digest(token)} and s.audience = ${audience} and s.expires_at > ${now}
      and u.active is not false and (k.revoked_at is null or k.revoked_at > ${now})`);
}

export async function extendSession(db: Db, token: string, expiresAt: Date): Promise<void> {
  await db.run(
    sql`update sessions set expires_at = ${expiresAt} where token_hash = ${digest(token)}`,
  );
}

/** False if it had ended already. */
export async function closeSession(db: Db, token: string): Promise<boolean> {
  const ended = await db.run(sql`
    delete from sessions
    where login_id = (select login_id from sessions where token_hash = ${digest(token)})`);
  return ended > 0;
}

export async function forgetExpiredSessions(db: Db, now: Date): Promise<void> {
  await db.run(sql`delete from sessions where expires_at <= ${now}`);
}
