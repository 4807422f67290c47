import { sql } from 'kysely';
import type { User } from '../../core/access/access.ts';
import type { Ref } from '../../core/ref.ts';
import { conflict, notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { newId } from '../ids.ts';

export const USER_COLUMNS = [
  'merchantId',
  'id',
  'username',
  'role',
  'firstName',
  'lastName',
  'email',
  'active',
  sql<boolean>`sealed_totp_secret is not null`.as('twoFactor'),
] as const;

/** A user, with all that it takes to check who they are. */
export interface Login extends User {
  passwordHash: string;
  sealedTotpSecret: string | null;
  recoveryCodeHashes: string[];
  loginGeneration: number;
}

export async function insertUser(
  db: Db,
  user: Omit<User, 'id' | 'twoFactor'>,
  passwordHash: string,
): Promise<string> {
  const id = newId('usr');
  const inserted = await db
    .of(user)
    .insertInto('users')
    .values({ ...user, id, passwordHash })
    .onConflict((clash) => clash.doNothing())
    .returning('id')
    .executeTakeFirst();
  if (inserted) return id;
  throw conflict('username_taken', `The username "${user.username}" is taken.`, {
    field: 'username',
  });
}

export async function getUser(db: Db, ref: Ref): Promise<User> {
  const user = await db
    .of(ref)
    .selectFrom('users')
    .select(USER_COLUMNS)
    .where('id', '=', ref.id)
    .executeTakeFirst();
  if (!user) throw notFound('user', ref.id);
  return user;
}

export async function findLogin(db: Db, username: string): Promise<Login | undefined> {
  return db.acrossMerchants
    .selectFrom('users')
    .select([
      ...USER_COLUMNS,
      'passwordHash',
      'sealedTotpSecret',
      'recoveryCodeHashes',
      'loginGeneration',
    ])
    .where((eb) => eb(eb.fn('lower', ['username']), '=', eb.fn('lower', [eb.val(username)])))
    .where('active', '=', true)
    .executeTakeFirst();
}

/** Locked, so that two admins cannot remove each other at once. */
export async function lockActiveAdmins(db: Db, merchantId: string): Promise<string[]> {
  const admins = await db
    .of({ merchantId })
    .selectFrom('users')
    .select('id')
    .where('role', '=', 'admin')
    .where('active', '=', true)
    .orderBy('id')
    .forNoKeyUpdate()
    .execute();
  return admins.map(({ id }) => id);
}

export async function updateUser(db: Db, user: User, passwordHash?: string): Promise<void> {
  const { role, firstName, lastName, email, active } = user;
  await db
    .of(user)
    .updateTable('users')
    .set({ role, firstName, lastName, email, active, passwordHash })
    .where('id', '=', user.id)
    .execute();
}

export function listUsers(db: Db, merchantId: string): Promise<User[]> {
  return db
    .of({ merchantId })
    .selectFrom('users')
    .select(USER_COLUMNS)
    .orderBy('active', 'desc')
    .orderBy('username')
    .execute();
}

export async function setPassword(tx: Tx, ref: Ref, passwordHash: string): Promise<void> {
  await tx.of(ref).updateTable('users').set({ passwordHash }).where('id', '=', ref.id).execute();
}
