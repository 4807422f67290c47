import type { Customer } from '../../core/customers/customer.ts';
import type { Profile } from '../../core/customers/sign-on.ts';
import { type Ref, refOf } from '../../core/ref.ts';
import type { Tx } from '../../db/client/database.ts';
import { saveCustomer, saveProfile } from '../../db/customers/customers.ts';

/** Changes what is given, and keeps the rest. Attributes add up, since each call can bring its own. */
export async function saveRemoteCustomer(
  tx: Tx,
  ref: Ref,
  person: Partial<Pick<Customer, 'email' | 'firstName' | 'lastName'>>,
  given: Profile,
  attributes: Record<string, string>,
): Promise<void> {
  const { profile } = await saveCustomer(tx, { ...refOf(ref), ...person });
  const merged = {
    ...profile,
    ...given,
    attributes: { ...profile.attributes, ...attributes, ...given.attributes },
  };
  await saveProfile(tx, ref, merged);
}
