import type { Policy } from '../../core/appeasements/policies.ts';
import { Money } from '../../core/money/money.ts';
import { invalid, notFound } from '../../core/refusal.ts';
import { typesOf } from '../../db/appeasements/catalog.ts';
import type { Tx } from '../../db/client/database.ts';
import { getCurrency } from '../../db/settings/currencies.ts';
import { changeSettings } from '../../db/settings/merchants.ts';

/** Replaces all of the merchant's policies. */
export async function setPolicies(
  tx: Tx,
  merchantId: string,
  given: readonly Policy[],
): Promise<void> {
  const types = await typesOf(tx, merchantId);
  const policies: Policy[] = [];
  for (const [index, policy] of given.entries()) {
    const at = `policies[${index}]`;
    // A misspelt type would switch the policy off without a word.
    const unknown = policy.types?.find((id) => !types.some((type) => type.id === id));
    if (unknown) throw notFound('appeasement type', unknown, `${at}.types`);
    if ('percent' in policy) {
      policies.push(policy);
      continue;
    }
    if (policy.days && policy.kind !== 'perCustomer')
      throw invalid('invalid_request', 'days is for perCustomer only.', `${at}.days`);
    const currency = await getCurrency(tx, merchantId, policy.currency, `${at}.currency`);
    policies.push({
      ...policy,
      currency: currency.code,
      amount: Money.parse(policy.amount, currency, `${at}.amount`).toString(),
    });
  }
  await changeSettings(tx, merchantId, { policies });
}
