import { z } from 'zod';
import type { Call } from '../../db/callbacks/calls.ts';

export const AttemptResponse = z
  .object({
    round: z.int(),
    number: z.int(),
    at: z.string(),
    url: z.string(),
    request: z.string(),
    status: z.int().nullable(),
    reply: z.string().nullable(),
    error: z.string().nullable(),
  })
  .meta({ id: 'Attempt' });

export function attemptsOf(
  subject: { id: string },
  calls: readonly Call[],
): z.infer<typeof AttemptResponse>[] {
  return calls
    .filter(({ subjectId }) => subjectId === subject.id)
    .map(({ round, number, at, url, request, status, reply, error }) => ({
      round,
      number,
      at: at.toISOString(),
      url,
      request,
      status,
      reply,
      error,
    }));
}
