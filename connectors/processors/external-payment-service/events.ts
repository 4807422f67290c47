import { z } from 'zod';
import type { News } from '../../../core/processors/movement.ts';
import { invalid, Refusal } from '../../../core/refusal.ts';
import { readJsonReply } from '../../http/json-reply.ts';
import { checkSignature } from '../../http/standard-webhooks.ts';
import type { Secrets, Settings } from './config.ts';
import { outcomeOf } from './messages.ts';
import { movementOf } from './movements.ts';
import { MovementEvent, ServiceReply } from './protocol.ts';

function read<T>(body: string, shape: z.ZodType<T>): T {
  const event = readJsonReply({ status: 200, body: Buffer.from(body) }, shape);
  if ('error' in event) throw invalid('invalid_event', event.error);
  return event.value;
}

export function newsIn(
  { headers, body }: { headers: Record<string, string>; body: string },
  settings: Settings,
  { eventSecret }: Secrets,
): News {
  if (!eventSecret)
    throw new Refusal('unauthenticated', 'invalid_signature', 'This processor has no eventSecret.');
  checkSignature(eventSecret, headers, body);
  // Told apart first, so that an error names the field at fault and not both shapes.
  const fields = read(body, z.looseObject({}));
  if ('movement' in fields && !('status' in fields))
    return movementOf(read(body, MovementEvent).movement, settings);
  const reply = read(body, ServiceReply);
  const outcome = outcomeOf(reply, settings);
  // Unlike a reply, an event may take back the approval of a return.
  return {
    type: 'outcome',
    key: reply.requestId,
    outcome: outcome.state === 'declined' ? { ...outcome, bounced: true } : outcome,
  };
}
