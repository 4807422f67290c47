import type { User } from '../../core/access/access.ts';
import type { Ref } from '../../core/ref.ts';
import { conflict, notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import { newId } from '../ids.ts';
import { assign, identifies, insertInto, sql } from '../sql.ts';

const COLUMNS = sql`merchant_id, id, username, role, first_name, last_name, email, active`;

export async function insertUser(
  db: Db,
  user: Omit<User, 'id'>,
  passwordHash: string,
): Promise<string> {
  const id = newId('usr');
  const inserted = await db.run(
    sql`${insertInto('users', { ...user, id, passwordHash })} on conflict do nothing`,
  );
  if (inserted) return id;
  throw conflict('username_taken', `The username "${user.username}" is taken.`, {
    field: 'username',
  });
}

export async function getUser(db: Db, ref: Ref): Promise<User> {
  const user = await db.maybe<User>(sql`select ${COLUMNS} from users where ${identifies(ref)}`);
  if (!user) throw notFound('user', ref.id);
  return user;
}

export async function findLogin(
  db: Db,
  username: string,
): Promise<(User & { passwordHash: string }) | undefined> {
  return db.maybe(sql`
    select ${COLUMNS}, password_hash from users where lower(username) = lower(${username}) and active`);
}

/** Locked, so that two admins cannot remove each other at once. */
export async function lockActiveAdmins(db: Db, merchantId: string): Promise<string[]> {
  const admins = await db.rows<{ id: string }>(sql`
    select id from users where merchant_id = ${merchantId} and role = 'admin' and active
    order by id for no key update`);
  return admins.map(({ id }) => id);
}

/** A new password ends the user's sessions, since it is often changed because it was seen. */
export async function updateUser(db: Db, user: User, passwordHash?: string): Promise<void> {
  const { role, firstName, lastName, email, active } = user;
  const columns = {
    role,
    firstName,
    lastName,
    email,
    active,
    ...(passwordHash && { passwordHash }),
  };
  await db.run(sql`update users set ${assign(columns)} where ${identifies(user)}`);
  if (passwordHash || !active) {
    await db.run(
      sql`delete from sessions where merchant_id = ${user.merchantId} and user_id = ${user.id}`,
    );
  }
}

export function listUsers(db: Db, merchantId: string): Promise<User[]> {
  return db.rows(sql`
    select merchant_id, id, username, role, first_name, last_name, email, active from users
    where merchant_id = ${merchantId} order by active desc, username`);
}
