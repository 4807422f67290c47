import type { Customer } from '../../core/customers/customer.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { identifies, sql, upsert } from '../sql.ts';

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
