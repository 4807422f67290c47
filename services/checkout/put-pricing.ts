import type { Pricing } from '../../core/checkout/local-pricing.ts';
import { isoCurrency } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import { invalid, required } from '../../core/refusal.ts';
import { savePricing } from '../../db/checkout/pricing.ts';
import type { Tx } from '../../db/client/database.ts';

export async function putPricing(tx: Tx, merchantId: string, rules: Pricing): Promise<void> {
  const { countries, currencies } = rules;
  for (const [code, { currency }] of Object.entries(countries)) {
    if (!currencies[currency])
      throw invalid(
        'invalid_request',
        `${currency} is not among the currencies.`,
        `countries.${code}.currency`,
      );
  }
  for (const [code, { rounding }] of Object.entries(currencies)) {
    if (!rounding) continue;
    const [currency, at] = [required(isoCurrency(code), 'currency'), `currencies.${code}.rounding`];
    const step = Money.parsePositive(rounding.step, currency, `${at}.step`);
    if (!step.exceeds(Money.parse(rounding.ending, currency, `${at}.ending`)))
      throw invalid('invalid_request', `${at}.ending must be less than the step.`, `${at}.ending`);
  }
  await savePricing(tx, merchantId, rules);
}
