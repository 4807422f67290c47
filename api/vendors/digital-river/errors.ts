import { STATUS_CODES } from 'node:http';
import { z } from 'zod';
import type { ErrorFormat } from '../../http/errors.ts';

export const digitalRiverErrors: ErrorFormat = {
  contentType: 'application/json',
  schema: z
    .object({
      type: z.string(),
      errors: z.array(
        z.object({ code: z.string(), parameter: z.string().optional(), message: z.string() }),
      ),
    })
    .meta({ id: 'DigitalRiverError' }),
  write: ({ status, code, message, field }) => ({
    type: STATUS_CODES[status]?.toLowerCase().replaceAll(' ', '_'),
    errors: [
      { code: status === 400 && field ? 'invalid_parameter' : code, parameter: field, message },
    ],
  }),
};
