import { isDeepStrictEqual } from 'node:util';
import type { Policy } from '../../core/concessions/policies.ts';
import { MAX_POLICIES } from '../../core/concessions/policies.ts';
import { Money } from '../../core/money/money.ts';
import { invalid, notFound } from '../../core/refusal.ts';
import { typesOf } from '../../db/appeasements/catalog.ts';
import type { Tx } from '../../db/client/database.ts';
import { getCurrency } from '../../db/settings/currencies.ts';
import { changeSettings, getSettings, lockMerchant } from '../../db/settings/merchants.ts';

/** Replaces all of the merchant's policies. */
export async function setPolicies(
  tx: Tx,
  merchantId: string,
  given: readonly Policy[],
): Promise<void> {
  await changeSettings(tx, merchantId, {
    policies: await readPolicies(tx, merchantId, given, 'policies'),
  });
}

/** For two admins who each change the list without having seen the other's change. */
export async function amendPolicies(
  tx: Tx,
  merchantId: string,
  { add = [], remove = [] }: Partial<Record<'add' | 'remove', Policy[]>>,
): Promise<void> {
  await lockMerchant(tx, merchantId);
  const { policies: present } = await getSettings(tx, merchantId);
  const unwanted = await readPolicies(tx, merchantId, remove, 'remove');
  const policies = [
    ...present.filter((policy) => !unwanted.some((it) => isDeepStrictEqual(it, policy))),
    ...(await readPolicies(tx, merchantId, add, 'add')),
  ];
  if (policies.length > MAX_POLICIES)
    throw invalid('invalid_request', `There can be at most ${MAX_POLICIES} policies.`, 'add');
  await changeSettings(tx, merchantId, { policies });
}

async function readPolicies(
  tx: Tx,
  merchantId: string,
  given: readonly Policy[],
  field: string,
): Promise<Policy[]> {
  const types = await typesOf(tx, merchantId);
  const policies: Policy[] = [];
  for (const [index, policy] of given.entries()) {
    const at = `${field}[${index}]`;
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
  return policies;
}
