import { z } from 'zod';
import { SOURCE_TYPES, type SourceType } from '../../core/sources/source.ts';
import { parseWith } from '../../services/parse-input.ts';
import type { SourceInput } from '../../services/sources/create-source.ts';
import {
  Amount,
  CurrencyCode,
  Id,
  Name,
  otherMembers,
  Token,
  WebUrl,
  Whole,
  YEAR_SECONDS,
} from '../http/schemas.ts';

const CardDetails = z
  .strictObject({
    brand: Token,
    expirationMonth: Whole(1, 12),
    expirationYear: Whole(2000, 2200),
    lastFourDigits: z.string().regex(/^\d{4}$/, 'must be four digits'),
  })
  .partial();

const OtherDetails = z
  .record(Name, z.union([Token, z.int(), z.boolean(), z.null()]))
  .refine((it) => Object.keys(it).length <= 20, 'must have at most 20 members');

/** The one other member that it may have is the details, under the name of the type. */
export const SourceRequest = z.looseObject({
  type: z.enum(Object.keys(SOURCE_TYPES) as SourceType[]),
  currency: CurrencyCode,
  amount: Amount.optional().meta({
    description: 'The most that it pays. Needed for credit, redirects and receivers.',
  }),
  token: Token.optional().meta({
    description: "For the standard flow. Without one, the processor's own page takes the card.",
  }),
  processor: Name.optional(),
  upstreamId: Id.optional(),
  returnUrl: WebUrl.optional().meta({
    description: 'Where the customer is sent back to, once they have confirmed it or its saving.',
  }),
  expiresInSeconds: Whole(1, YEAR_SECONDS)
    .optional()
    .meta({ description: 'How long it may wait: a day, or 14 for a receiver.' }),
});

export function sourceInputOf(request: z.infer<typeof SourceRequest>): SourceInput {
  const { type } = request;
  const Details = SOURCE_TYPES[type].tender === 'card' ? CardDetails : OtherDetails;
  const given = parseWith(
    z.strictObject({ [type]: Details.default({}) }),
    otherMembers(SourceRequest, request),
  );
  return { ...request, details: given[type] ?? {} };
}
