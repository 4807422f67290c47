import { z } from 'zod';
import type { ErrorFormat } from '../../http/errors.ts';

/** The vendor's numbers, where it has published one for what happened. */
const VENDOR_CODES: Record<string, string> = {
  language_required: '82001',
  invalid_reason_type: '200213',
  reason_id_required: '200214',
  invalid_reason: '200217',
  reason_exists: '200211',
  internal_error: '900000',
  appeasement_not_found: '900002',
  appeasement_validation_failed: '900015',
  appeasement_validation_refused: '900016',
  invalid_refund_type: '900017',
  appeasement_type_exists: '900020',
  appeasement_type_not_found: '900023',
  appeasement_not_incomplete: '900036',
};

const BAD_INPUT = '13001';

/** All three of the vendor's members are strings. `code` and the details are our additions. */
export const oracleErrors: ErrorFormat = {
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
