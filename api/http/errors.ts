import { STATUS_CODES } from 'node:http';
import { z } from 'zod';
import { Refusal, type RefusalKind, Unavailable } from '../../core/refusal.ts';

const STATUSES: Record<RefusalKind, number> = {
  invalid: 400,
  unauthenticated: 401,
  forbidden: 403,
  notFound: 404,
  conflict: 409,
  tooLarge: 413,
  throttled: 429,
};

/** An error, before an audience's format is chosen. */
export interface ApiError {
  status: number;
  code: string;
  message: string;
  field?: string | undefined;
  details?: Record<string, unknown>;
}

export interface ErrorFormat {
  contentType: string;
  schema: z.ZodType;
  write(error: ApiError): object;
}

/** Only what we wrote for a caller reaches one; anything else could hold SQL or addresses. */
export function toApiError(error: unknown): ApiError {
  if (error instanceof Refusal) {
    const { kind, code, message, field, details } = error;
    return { status: STATUSES[kind], code, message, field, details };
  }
  if (error instanceof Unavailable) {
    const message = `${error.message} Send the request again, with the same Idempotency-Key.`;
    return { status: 503, code: 'unavailable', message };
  }
  return { status: 500, code: 'internal_error', message: 'Something went wrong on our side.' };
}

export function headersOf({ status, details }: ApiError): Record<string, string> {
  if (status === 401) return { 'www-authenticate': 'Bearer' };
  // The rest of the body is never read, so the connection cannot carry another request.
  if (status === 413) return { connection: 'close' };
  if (status !== 503 && status !== 429) return {};
  return { 'retry-after': String(details?.retryAfterSeconds ?? 2) };
}

/** RFC 9457. */
export const problemDetails: ErrorFormat = {
  contentType: 'application/problem+json',
  schema: z
    .looseObject({
      type: z.string(),
      title: z.string(),
      status: z.int(),
      detail: z.string(),
      code: z.string(),
      field: z.string().optional(),
    })
    .meta({ id: 'Problem' }),
  write: ({ status, code, message, field, details }) => ({
    type: 'about:blank',
    title: STATUS_CODES[status],
    status,
    detail: message,
    code,
    field,
    ...details,
  }),
};
