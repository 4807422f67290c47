/** The pieces that request schemas are made of, and how a request is checked against one. */

import { LosslessNumber } from 'lossless-json';
import { z } from 'zod';
import { isTimeZone } from '../../core/billing/calendar.ts';
import { isoCurrency } from '../../core/money/currency.ts';
import { Exact } from '../../core/money/money.ts';

/** A JSON number's own digits. An exponent is written out, unless that would take a page. */
function digitsOf(value: unknown): unknown {
  if (typeof value === 'number') return String(value);
  if (!(value instanceof LosslessNumber)) return value;
  return /e[+-]?\d{1,2}$/i.test(value.value) ? new Exact(value.value).toFixed() : value.value;
}

/** Text here; `Money.parse` does the rest, once the currency is known. */
export const Amount = z
  .preprocess(
    digitsOf,
    z
      .string({
        error: (issue) =>
          issue.input === undefined ? undefined : 'must be a decimal string or number',
      })
      .max(128, 'is too large'),
  )
  .meta({ type: ['string', 'number'], description: 'Major units, such as "12.50".' });

function isWhole(value: unknown): boolean {
  return (
    typeof value === 'number' || (value instanceof LosslessNumber && /^\d+$/.test(value.value))
  );
}

const MAX_ID_LENGTH = 128;

/** A whole number is taken as its digits, since many shops number their orders. */
export const Id = z.preprocess(
  (value) => (isWhole(value) ? String(value) : value),
  z
    .string()
    .min(1)
    .max(MAX_ID_LENGTH)
    // biome-ignore lint/suspicious/noControlCharactersInRegex: `\p{Cc}` needs a flag, which OpenAPI cannot carry
    .regex(/^[^\x00-\x1F\x7F-\x9F]*$/, 'must not contain control characters'),
);

export const Name = z.string().min(1).max(255);
export const Text = z.string().max(4000);
export const CurrencyCode = z.string().regex(/^[A-Za-z]\w{1,31}$/, 'must be a currency code');
export const Email = z
  .string()
  .max(254)
  .regex(/^[^\s@<>,;"]+@[^\s@<>,;"]+$/, 'must be an email address');

export const Instant = z.iso
  .datetime({ offset: true, error: 'must be a date and time such as "2026-03-31T10:35:14Z"' })
  .transform((text) => new Date(text))
  .refine(
    (date) => date.getUTCFullYear() >= 1970 && date.getUTCFullYear() <= 9999,
    'is out of range',
  );

export const TimeZone = Name.refine(
  isTimeZone,
  'must be "UTC" or an IANA time zone such as "Asia/Tokyo"',
);

/** Whole numbers that were written as `2.0` count too. */
export function Whole(min: number, max: number): z.ZodType<number> {
  const read = (value: unknown): unknown =>
    value instanceof LosslessNumber && /^\d{1,15}\.0+$/.test(value.value)
      ? Number(value.value)
      : value;
  return z.preprocess(read, z.int().min(min).max(max));
}

export const YEAR_SECONDS = 366 * 24 * 60 * 60;

export function withUniqueIds<T extends { id?: string | null | undefined }>(
  list: z.ZodType<T[]>,
): z.ZodType<T[]> {
  return list.superRefine((items, context) => {
    // This runs even on a list that is too long, so it must not take quadratic time.
    const seen = new Set<string>();
    for (const [index, { id }] of items.entries()) {
      if (typeof id !== 'string') continue;
      if (seen.has(id))
        return context.addIssue({ code: 'custom', path: [index, 'id'], message: 'is repeated' });
      seen.add(id);
    }
  });
}

export const WebUrl = z.url({ protocol: /^https?$/ }).max(2000);

export const Token = Name.refine(
  (token) => !/^\d{12,19}$/.test(token.replace(/[\s.-]/g, '')),
  "looks like a card number; send the processor's token instead",
);

export const Metadata = z
  .record(z.string().max(64), z.string().max(1000))
  .refine((fields) => Object.keys(fields).length <= 50, 'must have at most 50 fields')
  .default({})
  .meta({ description: 'Your own fields, returned in every callback.' });

export const MoneyCode = z
  .string()
  .toUpperCase()
  .refine((code) => isoCurrency(code) !== undefined, 'must be an ISO 4217 code');

/** A rate or a multiplier, read from its digits. */
export const Factor = z
  .preprocess(
    digitsOf,
    z
      .string({
        error: (issue) =>
          issue.input === undefined ? undefined : 'must be a decimal string or number',
      })
      .regex(
        /^(?=.*[1-9])(0|[1-9]\d{0,11})(\.\d{1,18})?$/,
        'must be a plain decimal number above zero',
      ),
  )
  .meta({ type: ['string', 'number'] });

export const Origin = z
  .string()
  .max(255)
  .refine(
    (text) => /^https?:/.test(text) && URL.canParse(text) && new URL(text).origin === text,
    'must be an origin such as "https://shop.example", with no path',
  );

export const CountryCode = z
  .string()
  .toUpperCase()
  .regex(/^[A-Z]{2}$/, 'must be a two-letter country code');

export const NumberResponse = z.custom<LosslessNumber>().meta({ type: 'number' });

/** The members of a loose object that its schema does not name. */
export function otherMembers(schema: z.ZodObject, value: object): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(value).filter(([name]) => !Object.hasOwn(schema.shape, name)),
  );
}

export const TotpCode = z.string().max(100).optional().meta({
  description: "For a user with two-factor sign-in: their app's code, or a recovery code.",
});
