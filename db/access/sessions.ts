import { sql } from 'kysely';
import type { Role } from '../../core/access/access.ts';
import type { Ref } from '../../core/ref.ts';
import { later, MINUTE_MS } from '../../core/time.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { newId } from '../ids.ts';
import { digest, newToken } from '../secrets.ts';

/** Each API, and each of our own pages, issues its own tokens under its own name, and takes no other's. */
type Audience = string;

export interface Session {
  merchantId: string;
  /** Given when a token is refreshed, so that the new one belongs to the same login. */
  loginId?: string;
  /** The user's, when they proved who they are. See `endLoginsOf`. */
  loginGeneration?: number;
  audience: Audience;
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
    loginGeneration = 0,
    userId = null,
    apiKeyId = null,
    customerId = null,
  } = session;
  const holder = { merchantId, loginId, loginGeneration, audience, userId, apiKeyId, customerId };
  await db
    .of(holder)
    .insertInto('sessions')
    .values({ ...holder, expiresAt, tokenHash: digest(token) })
    .execute();
  return { token, expiresAt };
}

/** A session ends with its user or its key. */
export async function findSession(
  db: Db,
  token: string,
  audience: Audience,
  now: Date,
): Promise<ActiveSession | undefined> {
  return db.acrossMerchants
    .selectFrom('sessions as s')
    .leftJoin('users as u', (join) =>
      join.onRef('u.merchantId', '=', 's.merchantId').onRef('u.id', '=', 's.userId'),
    )
    .leftJoin('apiKeys as k', (join) =>
      join.onRef('k.merchantId', '=', 's.merchantId').onRef('k.id', '=', 's.apiKeyId'),
    )
    .select([
      's.merchantId',
      's.loginId',
      's.loginGeneration',
      's.audience',
      's.userId',
      's.apiKeyId',
      's.customerId',
      's.expiresAt',
      'u.username',
    ])
    .select(
      sql<Role | null>`coalesce(u.role, case when 'admin' = any(k.scopes) then 'admin' end)`.as(
        'role',
      ),
    )
    .where('s.tokenHash', '=', digest(token))
    .where('s.audience', '=', audience)
    .where('s.expiresAt', '>', now)
    .where('u.active', 'is not', false)
    .where((eb) => eb('u.id', 'is', null).or('u.loginGeneration', '=', eb.ref('s.loginGeneration')))
    .where((eb) => eb('k.revokedAt', 'is', null).or('k.revokedAt', '>', now))
    .executeTakeFirst();
}

export async function extendSession(db: Db, token: string, expiresAt: Date): Promise<void> {
  await db.acrossMerchants
    .updateTable('sessions')
    .set({ expiresAt })
    .where('tokenHash', '=', digest(token))
    .execute();
}

/** False if it had ended already. */
export async function closeSession(db: Db, token: string): Promise<boolean> {
  const { numDeletedRows } = await db.acrossMerchants
    .deleteFrom('sessions')
    .where('loginId', '=', (eb) =>
      eb.selectFrom('sessions').select('loginId').where('tokenHash', '=', digest(token)),
    )
    .executeTakeFirstOrThrow();
  return numDeletedRows > 0;
}

/** Also one that is being opened or refreshed at this moment. */
export async function endLoginsOf(tx: Tx, user: Ref, exceptLoginId?: string): Promise<void> {
  const { loginGeneration } = await tx
    .of(user)
    .updateTable('users')
    .set((eb) => ({ loginGeneration: eb('loginGeneration', '+', 1) }))
    .where('id', '=', user.id)
    .returning('loginGeneration')
    .executeTakeFirstOrThrow();
  if (exceptLoginId === undefined) return;
  await tx
    .of(user)
    .updateTable('sessions')
    .set({ loginGeneration })
    .where((eb) => eb.and({ loginId: exceptLoginId, loginGeneration: loginGeneration - 1 }))
    .execute();
}

export async function endLoginsWithoutTotp(tx: Tx, merchantId: string): Promise<void> {
  await tx
    .of({ merchantId })
    .updateTable('users')
    .set((eb) => ({ loginGeneration: eb('loginGeneration', '+', 1) }))
    .where('sealedTotpSecret', 'is', null)
    .execute();
}
