import type { Customer } from '../../core/customers/customer.ts';
import type { Profile } from '../../core/customers/sign-on.ts';
import type { Ref } from '../../core/ref.ts';
import type { Tx } from '../../db/client/database.ts';
import { assign, identifies, json, sql, upsert } from '../../db/sql.ts';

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
