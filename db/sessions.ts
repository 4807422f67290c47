import type { Role } from '../core/access.ts';
import type { Db } from './connection.ts';
import { digest, newToken } from './secrets.ts';
import { insertInto, sql } from './sql.ts';

/** Each API issues its own tokens, and takes no other's. */
export type Audience = 'agent' | 'admin' | 'store';

export interface Session {
  merchantId: string;
  audience: Audience;
  userId: string | null;
  apiKeyId: string | null;
  customerId: string | null;
  expiresAt: Date;
}

export interface ActiveSession extends Session {
  /** As it is now, not as it was at login. Null for a shopper. */
  role: Role | null;
  username: string | null;
}

export async function openSession(db: Db, session: Session): Promise<string> {
  const token = newToken('tft');
  await db.run(insertInto('sessions', { ...session, tokenHash: digest(token) }));
  return token;
}

/** A session ends with its user or its key. */
export async function findSession(
  db: Db,
  token: string,
  audience: Audience,
  now: Date,
): Promise<ActiveSession | undefined> {
  return db.maybe<ActiveSession>(sql`
    select s.merchant_id, s.audience, s.user_id, s.api_key_id, s.customer_id, s.expires_at,
      u.username, coalesce(u.role, case when 'admin' = any(k.scopes) then 'admin' end) as role
    from sessions s
    left join users u on (u.merchant_id, u.id) = (s.merchant_id, s.user_id)
    left join api_keys k on (k.merchant_id, k.id) = (s.merchant_id, s.api_key_id)
    where s.token_hash = ${digest(token)} and s.audience = ${audience} and s.expires_at > ${now}
      and u.active is not false and k.revoked_at is null`);
}

export async function closeSession(db: Db, token: string): Promise<void> {
  await db.run(sql`delete from sessions where token_hash = ${digest(token)}`);
}

export async function forgetExpiredSessions(db: Db, now: Date): Promise<void> {
  await db.run(sql`delete from sessions where expires_at <= ${now}`);
}
