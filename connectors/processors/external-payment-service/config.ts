import { z } from 'zod';
import { isoCurrency } from '../../../core/money/currency.ts';

const Code = z.string().min(1).max(255);
const CrossReference = z.record(Code, Code).default({});

function minimumFault(code: string, minimum: string): string | undefined {
  const currency = isoCurrency(code);
  if (currency?.code !== code) return 'must be an ISO 4217 code, in capitals';
  const [, decimals = ''] = minimum.split('.');
  return decimals.length > currency.digits
    ? `has too many decimals: ${code} has ${currency.digits}`
    : undefined;
}

export const Settings = z.strictObject({
  urlPrefix: z
    .string()
    .max(2000)
    .regex(/^[^?#]*$/, 'must have no query'),
  user: Code.regex(/^[^:]+$/, 'must not contain a colon').optional(),
  tokenUrl: z.string().max(2000).optional(),
  clientId: Code.optional(),
  scope: Code.optional(),
  responseTimeMs: z.int().min(50).max(30_000).default(10_000),
  responseCheckFrequency: z.int().min(1).max(10).default(1),
  /** By reason code. A refusal whose code is not listed puts the order on hold too. */
  responseCodes: z
    .record(Code, z.strictObject({ description: Code.optional(), holdCode: Code.optional() }))
    .default({}),
  merchantId: Code.optional(),
  merchantIdsBySite: CrossReference,
  countryCodes: CrossReference,
  currencyCodes: CrossReference,
  payTypeCodes: CrossReference,
  sendReversal: z.boolean().default(true),
  voidAtDeposit: z.boolean().default(false),
  resubmitDeposits: z.boolean().default(true),
  supportsAuthResubmission: z.boolean().default(true),
  /** The pay types whose deferred and instalment charges are marked INSTALLMENT and not REAUTH. */
  notifyOfInstallments: z.array(Code).max(100).default([]),
  authorizationLifetimeSeconds: z
    .int()
    .min(60)
    .max(366 * 86_400)
    .default(7 * 86_400),
  /** By our own code for the currency, before the cross-reference. */
  minimumAmounts: z
    .record(Code, z.string().regex(/^\d{1,10}(\.\d{1,8})?$/, 'must be a decimal, such as "0.50"'))
    .superRefine((minimums, context) => {
      for (const [code, minimum] of Object.entries(minimums)) {
        const message = minimumFault(code, minimum);
        if (message) context.addIssue({ code: 'custom', path: [code], message });
      }
    })
    .default({}),
  listsMovements: z.boolean().default(false),
  deletesTokens: z.boolean().default(false),
});
export type Settings = z.infer<typeof Settings>;

const Password = z
  .string()
  .min(6, 'must have at least 6 characters')
  .max(1024)
  .refine((text) => /\p{L}/u.test(text), 'must include a letter')
  .regex(/\d/, 'must include a number')
  .refine((text) => /[^\p{L}\d]/u.test(text), 'must include a special character')
  .regex(/\D$/, 'must not end with a number');

export const Secrets = z.strictObject({
  password: Password.optional(),
  clientSecret: z.string().min(1).max(1024).optional(),
  eventSecret: z
    .string()
    .regex(
      /^whsec_([A-Za-z0-9+/]{4}){8,}([A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$/,
      'must be "whsec_" and the base64 of at least 24 bytes',
    )
    .optional(),
});
export type Secrets = z.infer<typeof Secrets>;

export function faultOf(
  { tokenUrl, clientId, user }: Settings,
  { clientSecret, password }: Secrets,
): [string, string] | undefined {
  const needed = tokenUrl
    ? { 'settings.clientId': clientId, 'secrets.clientSecret': clientSecret }
    : { 'settings.user': user, 'secrets.password': password };
  const missing = Object.entries(needed).find(([, value]) => value === undefined)?.[0];
  return missing ? [missing, `is required ${tokenUrl ? 'with' : 'without'} a tokenUrl`] : undefined;
}
