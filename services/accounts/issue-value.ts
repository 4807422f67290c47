import { checkAccountCurrency } from '../../core/accounts/account.ts';
import { Money } from '../../core/money/money.ts';
import { invalid } from '../../core/refusal.ts';
import { type NewAccount, openAccount } from '../../db/accounts/accounts.ts';
import { saveCode } from '../../db/accounts/gift-cards.ts';
import type { Tx } from '../../db/client/database.ts';
import { getCustomer } from '../../db/customers/customers.ts';
import type { Vault } from '../../db/secrets.ts';
import { definePoints, getCurrency } from '../../db/settings/currencies.ts';
import { makeGiftCode } from './make-gift-code.ts';
import { topUp } from './recharge-account.ts';

export type AccountInput = Omit<NewAccount, 'merchantId' | 'currency'> & {
  currency: string;
  amount: string;
};

/** Opens an account, and has a workflow book its first value. Returns the account's id. */
export async function issueValue(
  tx: Tx,
  vault: Vault,
  merchantId: string,
  request: AccountInput,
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
  // A payout's key names its account, so one that is issued again after a restore must be recognized.
  const account = await openAccount(tx, { merchantId, ...terms, currency }, tx.newId('acc'));
  if (type === 'giftCard') await saveCode(tx, vault, account, makeGiftCode());
  if (amount.isPositive()) await topUp(tx, account, amount);
  return account.id;
}
