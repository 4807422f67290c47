import { type AccountType, NEW_CREDIT_TERMS } from '../../core/accounts/account.ts';
import type { Currency } from '../../core/money/currency.ts';
import type { Ref } from '../../core/ref.ts';
import { findOldestAccount, openAccount } from '../../db/accounts/accounts.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockCustomer } from '../../db/customers/customers.ts';

/** The customer's oldest account of this kind that is fit for new credit. One is opened if need be. */
export async function ensureCustomerAccount(
  tx: Tx,
  customer: Ref,
  type: AccountType,
  currency: Currency,
): Promise<Ref> {
  await lockCustomer(tx, customer);
  const owner = { merchantId: customer.merchantId, customerId: customer.id, type };
  const oldest = await findOldestAccount(tx, customer, type, currency, NEW_CREDIT_TERMS);
  return oldest ?? openAccount(tx, { ...owner, ...NEW_CREDIT_TERMS, currency });
}
