import type { Ref } from '../core/processes.ts';
import { notFound } from '../core/refusal.ts';
import type { Profile } from '../core/sign-on.ts';
import type { Db } from './connection.ts';
import type { Tx } from './database.ts';
import { assign, identifies, json, sql, upsert } from './sql.ts';

export interface Customer extends Ref {
  email: string | null;
  firstName: string | null;
  lastName: string | null;
  profile: Profile;
  createdAt: Date;
}

export async function saveCustomer(
  tx: Tx,
  { merchantId, id, ...details }: Omit<Customer, 'createdAt' | 'profile'>,
): Promise<Customer> {
  return tx.one<Customer>(
    sql`${upsert('customers', { merchantId, id }, details, { createdAt: tx.now })} returning *`,
  );
}

export async function getCustomer(db: Db, ref: Ref, field?: string): Promise<Customer> {
  const customer = await db.maybe<Customer>(sql`select * from customers where ${identifies(ref)}`);
  if (!customer) throw notFound('customer', ref.id, field);
  return customer;
}

/** Taken after the order's lock and before any account's. */
export async function lockCustomer(tx: Tx, ref: Ref): Promise<void> {
  await tx.run(sql`select from customers where ${identifies(ref)} for no key update`);
}

/** Changes what is given, and keeps the rest. Attributes add up, since each call can bring its own. */
export async function saveRemoteCustomer(
  tx: Tx,
  ref: Ref,
  person: Partial<Pick<Customer, 'email' | 'firstName' | 'lastName'>>,
  given: Profile,
  attributes: Record<string, string>,
): Promise<void> {
  const { profile } = await tx.one<Customer>(
    sql`${upsert('customers', { ...ref }, { id: ref.id, ...person }, { createdAt: tx.now })} returning *`,
  );
  const merged = {
    ...profile,
    ...given,
    attributes: { ...profile.attributes, ...attributes, ...given.attributes },
  };
  await tx.run(
    sql`update customers set ${assign({ profile: json(merged) })} where ${identifies(ref)}`,
  );
}
