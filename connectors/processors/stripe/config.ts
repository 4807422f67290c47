import { z } from 'zod';
import { isoCurrency } from '../../../core/money/currency.ts';

function isMinimum([code, amount]: [string, string]): boolean {
  const currency = isoCurrency(code);
  return currency?.code === code && (amount.split('.')[1] ?? '').length <= currency.digits;
}

export const Settings = z.strictObject({
  apiUrl: z.string().max(2000).default('https://api.stripe.com'),
  authorizationLifetimeSeconds: z
    .int()
    .min(60)
    .max(30 * 86_400)
    .default(7 * 86_400),
  minimums: z
    .record(z.string(), z.string().regex(/^\d{1,12}(\.\d+)?$/, 'must be an amount, such as "0.50"'))
    .refine(
      (minimums) => Object.entries(minimums).every(isMinimum),
      'must name ISO currencies in capitals, each with no more decimals than it has',
    )
    .optional(),
});
export type Settings = z.infer<typeof Settings>;

export const Secrets = z.strictObject({
  apiKey: z.string().regex(/^[sr]k_\w{1,250}$/, 'must be a secret or restricted key'),
  webhookSecret: z.string().min(1).max(255).optional(),
});
export type Secrets = z.infer<typeof Secrets>;
