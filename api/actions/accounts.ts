import { z } from 'zod';
import {
  ACCOUNT_TYPES,
  type Account,
  checkAccountCurrency,
  stateOfAccount,
} from '../../core/account.ts';
import { Money } from '../../core/money.ts';
import type { Ref } from '../../core/processes.ts';
import { conflict, invalid, required } from '../../core/refusal.ts';
import { getAccount, lockAccounts, openAccount, topUp } from '../../db/accounts.ts';
import { definePoints, getCurrency } from '../../db/currencies.ts';
import { getCustomer } from '../../db/customers.ts';
import type { Tx } from '../../db/database.ts';
import { giveCode } from '../../db/gift-cards.ts';
import type { Vault } from '../../db/secrets.ts';
import { Amount, CurrencyCode, Id, Instant } from '../http/schemas.ts';

export const AccountChanges = z
  .strictObject({
    active: z.boolean(),
    cashOut: z.boolean().meta({ description: 'Whether a payout may draw on it.' }),
    expiresAt: Instant.nullable(),
  })
  .partial();

export const AccountRequest = AccountChanges.extend({
  type: z.enum(ACCOUNT_TYPES),
  currency: CurrencyCode,
  amount: Amount.meta({
    description: 'Store credit, points and an inactive gift card may open at zero.',
  }),
  customerId: Id.nullable().default(null),
});

export async function issueValue(
  tx: Tx,
  vault: Vault,
  merchantId: string,
  request: z.infer<typeof AccountRequest>,
): Promise<string> {
  const { currency: code, amount: text, ...terms } = request;
  const { type, customerId, active, expiresAt } = terms;
  const currency =
    type === 'points'
      ? await definePoints(tx, merchantId, { code, digits: 0 })
      : await getCurrency(tx, merchantId, code, 'currency');
  checkAccountCurrency(type, currency);
  const amount = (type === 'giftCard' && active !== false ? Money.parsePositive : Money.parse)(
    text,
    currency,
    'amount',
  );
  if (expiresAt && expiresAt <= tx.now)
    throw invalid('invalid_request', 'expiresAt has passed.', 'expiresAt');
  if (customerId) await getCustomer(tx, { merchantId, id: customerId }, 'customerId');
  const account = await openAccount(tx, { merchantId, ...terms, currency });
  if (type === 'giftCard') await giveCode(tx, vault, account);
  if (amount.isPositive()) await topUp(tx, account, amount);
  return account.id;
}

export async function lockAccount(tx: Tx, ref: Ref): Promise<Account> {
  await getAccount(tx, ref);
  return required((await lockAccounts(tx, ref.merchantId, [{ accountId: ref.id }]))[0], 'account');
}

export async function rechargeAccount(tx: Tx, ref: Ref, text: string): Promise<void> {
  const account = await lockAccount(tx, ref);
  const state = stateOfAccount(account, tx.now);
  if (state !== 'active') throw conflict(`account_${state}`, `This ${account.type} is ${state}.`);
  await topUp(tx, account, Money.parsePositive(text, account.balance.currency, 'amount'));
}
