import { z } from 'zod';
import type { ErrorFormat } from '../http/errors.ts';

/** The vendor's numbers, where it has published one for what happened. */
const VENDOR_CODES: Record<string, string> = {
  internal_error: '900000',
  appeasement_not_found: '900002',
  invalid_refund_type: '900017',
  appeasement_not_incomplete: '900036',
};

const BAD_INPUT = '13001';

/** All three of the vendor's members are strings. `code` and the details are our additions. */
export const commerceErrors: ErrorFormat = {
  contentType: 'application/json',
  schema: z
    .looseObject({
      errorCode: z.string(),
      message: z.string(),
      status: z.string(),
      code: z.string(),
      'o:errorPath': z.string().optional(),
    })
    .meta({ id: 'CommerceError' }),
  write: ({ status, code, message, field, details: { errors: _, ...details } = {} }) => ({
    errorCode: VENDOR_CODES[code] ?? (status === 400 ? BAD_INPUT : code),
    message,
    status: String(status),
    'o:errorPath': field,
    code,
    ...details,
  }),
};
