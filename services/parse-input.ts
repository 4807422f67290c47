import { LosslessNumber } from 'lossless-json';
import type { z } from 'zod';
import { fieldName } from '../core/json.ts';
import { Refusal } from '../core/refusal.ts';

const MAX_ERRORS = 20;

export function parseWith<T>(schema: z.ZodType<T>, value: unknown, at: PropertyKey[] = []): T {
  const result = schema.safeParse(value instanceof LosslessNumber ? 0 : value, {
    error: (issue) => {
      if (issue.input === undefined) return 'is required';
      if (issue.code !== 'invalid_type' || !(issue.input instanceof LosslessNumber))
        return undefined;
      return issue.expected === 'number'
        ? 'must be a whole number in range'
        : 'must not be a number';
    },
  });
  if (result.success) return result.data;
  const errors = result.error.issues
    .flatMap((issue) =>
      issue.code === 'unrecognized_keys'
        ? issue.keys.map((key) => ({ path: [...issue.path, key], message: 'is not a known field' }))
        : [issue],
    )
    .slice(0, MAX_ERRORS)
    .map(({ path, message }) => ({ field: fieldName([...at, ...path]), message }));
  const summary = errors
    .map(({ field, message }) => `${field || 'The body'}: ${message}.`)
    .join(' ');
  throw new Refusal('invalid', 'invalid_request', summary, {
    field: errors[0]?.field || undefined,
    details: { errors },
  });
}
