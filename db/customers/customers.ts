import type { Customer } from '../../core/customers/customer.ts';
import type { Profile } from '../../core/customers/sign-on.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { json } from '../schema/columns.ts';

/** Changes what is given, and keeps the rest. */
export async function saveCustomer(
  tx: Tx,
  { merchantId, id, ...details }: Ref & Partial<Pick<Customer, 'email' | 'firstName' | 'lastName'>>,
): Promise<Customer> {
  const columns = { ...details, erasedAt: null };
  return tx
    .of({ merchantId })
    .insertInto('customers')
    .values({ merchantId, id, ...columns, profile: json({}), createdAt: tx.now })
    .onConflict((conflict) => conflict.columns(['merchantId', 'id']).doUpdateSet(columns))
    .returningAll()
    .executeTakeFirstOrThrow();
}

export async function getCustomer(db: Db, ref: Ref, field?: string): Promise<Customer> {
  const customer = await db
    .of(ref)
    .selectFrom('customers')
    .selectAll()
    .where('id', '=', ref.id)
    .executeTakeFirst();
  if (!customer) throw notFound('customer', ref.id, field);
  return customer;
}

/** Taken after the order's lock and before any account's. */
export async function lockCustomer(tx: Tx, ref: Ref): Promise<void> {
  await tx
    .of(ref)
    .selectFrom('customers')
    .select('id')
    .where('id', '=', ref.id)
    .forNoKeyUpdate()
    .execute();
}

export async function saveProfile(tx: Tx, ref: Ref, profile: Profile): Promise<void> {
  await tx
    .of(ref)
    .updateTable('customers')
    .set({ profile: json(profile) })
    .where('id', '=', ref.id)
    .execute();
}
