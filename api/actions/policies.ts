import { z } from 'zod';
import { AMOUNT_POLICIES, PERCENT_POLICIES, type Policy } from '../../core/appeasement/policies.ts';
import { Money } from '../../core/money.ts';
import { invalid, notFound } from '../../core/refusal.ts';
import { typesOf } from '../../db/appeasements/catalog.ts';
import { getCurrency } from '../../db/currencies.ts';
import type { Tx } from '../../db/database.ts';
import { changeSettings } from '../../db/merchants.ts';
import { Amount, CurrencyCode, Id, Name, Whole } from '../http/schemas.ts';

const scope = {
  types: z.array(Id).min(1).max(100).optional(),
  agents: z.array(Name).min(1).max(100).optional(),
};

const Percent = Amount.refine(
  (text) => /^(100(\.0+)?|\d{1,2}(\.\d{1,4})?)$/.test(text),
  'must be from 0 to 100',
);

export const Policies = z.strictObject({
  policies: z
    .array(
      z.discriminatedUnion('kind', [
        z.strictObject({
          kind: z.enum(AMOUNT_POLICIES),
          amount: Amount,
          currency: CurrencyCode,
          days: Whole(1, 3660).optional(),
          ...scope,
        }),
        z.strictObject({ kind: z.enum(PERCENT_POLICIES), percent: Percent, ...scope }),
      ]),
    )
    .max(100),
});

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
