import type { z } from 'zod';
import { fieldName, parseJson } from '../../core/json.ts';
import { Refusal } from '../../core/refusal.ts';
import { type HttpFailure, type HttpReply, statusFault } from './guarded-client.ts';
import { isHtml, textOf } from './reply-text.ts';

/** A successful JSON reply of the expected shape, or what is wrong with it in plain words. */
export function readJsonReply<T>(
  reply: HttpReply,
  shape: z.ZodType<T>,
): { value: T } | HttpFailure {
  const fault = statusFault(reply);
  if (fault) return { error: fault };
  const text = textOf(reply);
  if (isHtml(text)) return { error: 'The reply is an HTML page, not JSON.' };
  try {
    const parsed = shape.safeParse(parseJson(text));
    if (parsed.success) return { value: parsed.data };
    const faults = parsed.error.issues.map(
      ({ path, message }) => `${fieldName(path) || 'body'}: ${message}`,
    );
    return { error: `The reply has the wrong shape (${faults.join('; ')}).` };
  } catch (error) {
    if (error instanceof Refusal) return { error: error.message };
    throw error;
  }
}
