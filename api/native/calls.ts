import { z } from 'zod';
import type { Call } from '../../db/callbacks/calls.ts';
import type { Principal } from '../http/route.ts';
import { messageFor, urlFor } from './redaction.ts';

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
  reader: Principal,
  subject: { id: string },
  calls: readonly Call[],
): z.infer<typeof AttemptResponse>[] {
  return calls
    .filter(({ subjectId }) => subjectId === subject.id)
    .map(({ round, number, at, url, request, status, reply, error }) => ({
      round,
      number,
      at: at.toISOString(),
      url: urlFor(reader, url),
      request: messageFor(reader, request),
      status,
      reply: reply && messageFor(reader, reply),
      error,
    }));
}
