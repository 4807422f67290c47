import type { Person } from '../../core/access/access.ts';
import type { Concession } from '../../core/concessions/concession.ts';
import { isPoints } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import { required } from '../../core/refusal.ts';
import type { Tx } from '../../db/client/database.ts';
import { saveConcession } from '../../db/concessions/concessions.ts';
import { getCustomer } from '../../db/customers/customers.ts';
import { getCurrency } from '../../db/settings/currencies.ts';
import { ensureCustomerAccount } from '../accounts/ensure-customer-account.ts';
import { topUp } from '../accounts/recharge-account.ts';
import { proposeConcession } from './propose-concession.ts';

export interface StaffCredit {
  customerId: string;
  amount: string;
  /** Money makes it store credit, and a points currency makes it points. */
  currency: string;
  reason: string;
}

/** Store credit or points from a member of staff. Returns the concession's id. */
export async function giveValue(
  tx: Tx,
  merchantId: string,
  person: Person,
  { customerId, reason, ...input }: StaffCredit,
): Promise<string> {
  await getCustomer(tx, { merchantId, id: customerId }, 'customerId');
  const currency = await getCurrency(tx, merchantId, input.currency, 'currency');
  const amount = Money.parsePositive(input.amount, currency, 'amount');
  const request = { kind: 'issuedValue', amount } as const;
  const proposed = { merchantId, request, subjectId: null, customerId, amounts: [amount], reason };
  const concession = await proposeConcession(tx, person, proposed, null);
  const subjectId =
    concession.state === 'given' ? await creditCustomer(tx, concession, amount) : null;
  await saveConcession(tx, { ...concession, subjectId });
  return concession.id;
}

/** Returns the account's id. */
export async function creditCustomer(
  tx: Tx,
  { merchantId, customerId }: Concession,
  amount: Money,
): Promise<string> {
  const customer = { merchantId, id: required(customerId, 'customer') };
  const type = isPoints(amount.currency) ? 'points' : 'storeCredit';
  const account = await ensureCustomerAccount(tx, customer, type, amount.currency);
  await topUp(tx, account, amount);
  return account.id;
}
