import { converse } from '../connectors/dialects/converse.ts';
import { dialectOf } from '../connectors/dialects/index.ts';
import type { EventState } from '../core/endpoint.ts';
import type { Ref } from '../core/processes.ts';
import { raise, resolve } from '../db/attention.ts';
import { logCall } from '../db/calls.ts';
import { findEndpoint } from '../db/endpoints.ts';
import { endRound, getEvent } from '../db/events.ts';
import type { Context } from './context.ts';

type Round = Ref & { round: number };

/** `superseded`: the event was sent again, and another workflow has it now. */
export type DeliveryState = EventState | 'superseded';

/** Each attempt goes to the endpoint as it is set now, so that a corrected URL takes effect. */
export async function attemptDelivery(
  { database, http, vault, clock }: Context,
  ref: Round,
  attempt: { number: number; atMs: number },
): Promise<DeliveryState> {
  const { merchantId, id: subjectId, round } = ref;
  const event = await getEvent(database, ref);
  if (event.round !== round) return 'superseded';
  const endpoint = await findEndpoint(database, merchantId, event.purpose);
  if (event.state !== 'pending' || !endpoint) return event.state;

  const target = { endpoint, secret: vault.open(merchantId, endpoint.sealedSecret), now: clock() };
  const conversation = dialectOf(endpoint).notify(target, event);
  const { answer, exchange } = await converse(http, endpoint, conversation);
  await database.transaction(async (tx) => {
    const at = new Date(attempt.atMs);
    await logCall(tx, { merchantId, subjectId, round, number: attempt.number, at, ...exchange });
    if (answer && (await endRound(tx, ref, answer))) await resolve(tx, ref);
  });
  return answer ?? 'pending';
}

export async function markUndelivered({ database }: Context, ref: Round): Promise<DeliveryState> {
  return database.transaction(async (tx) => {
    const ended = await endRound(tx, ref, 'undelivered');
    const { merchantId, id, type, orderId, subjectId, round, state } = await getEvent(tx, ref);
    if (ended) {
      const message = `The merchant never received ${type} for ${subjectId}.`;
      await raise(tx, { merchantId, kind: 'eventUndelivered', subjectId: id, orderId, message });
    }
    return round === ref.round ? state : 'superseded';
  });
}
