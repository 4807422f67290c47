import { converse, type Spoken } from '../connectors/dialects/converse.ts';
import { dialectOf } from '../connectors/dialects/index.ts';
import { type EmailData, renderEmail } from '../core/appeasement/email.ts';
import type { EventState, MerchantEvent } from '../core/endpoint.ts';
import type { Ref } from '../core/processes.ts';
import { raise, resolve } from '../db/attention.ts';
import { logCall } from '../db/calls.ts';
import { findEndpoint, targetOf } from '../db/endpoints.ts';
import { endRound, getEvent } from '../db/events.ts';
import { getSettings } from '../db/merchants.ts';
import type { Context } from './context.ts';

type Round = Ref & { round: number };

/** `superseded`: the event was sent again, and another workflow has it now. */
export type DeliveryState = EventState | 'superseded';

export async function attemptDelivery(
  context: Context,
  ref: Round,
  attempt: { number: number; atMs: number },
): Promise<DeliveryState> {
  const { database } = context;
  const { merchantId, id: subjectId, round } = ref;
  const event = await getEvent(database, ref);
  if (event.round !== round) return 'superseded';
  const spoken = event.state === 'pending' ? await send(context, event) : undefined;
  if (!spoken) return event.state;
  const { answer, exchange } = spoken;
  await database.transaction(async (tx) => {
    const at = new Date(attempt.atMs);
    await logCall(tx, { merchantId, subjectId, round, number: attempt.number, at, ...exchange });
    if (answer && (await endRound(tx, ref, answer))) await resolve(tx, ref);
  });
  return answer ?? 'pending';
}

/** Uses the endpoint, or the template, as it is now, so that a correction takes effect. */
async function send(
  { database, http, mailer, vault, clock }: Context,
  event: MerchantEvent,
): Promise<Spoken<'delivered' | 'refused'> | undefined> {
  const { merchantId, purpose } = event;
  if (purpose === 'email') {
    const { appeasementEmail } = await getSettings(database, merchantId);
    const exchange = await mailer.send(
      event.id,
      renderEmail(appeasementEmail, event.data as EmailData),
    );
    return { answer: exchange.error ? undefined : 'delivered', exchange };
  }
  const endpoint = await findEndpoint(database, merchantId, purpose);
  if (!endpoint) return undefined;
  const target = targetOf(vault, endpoint, clock());
  return converse(http, endpoint, dialectOf(endpoint).notify(target, event));
}

export async function markUndelivered({ database }: Context, ref: Round): Promise<DeliveryState> {
  return database.transaction(async (tx) => {
    const ended = await endRound(tx, ref, 'undelivered');
    const { merchantId, id, type, orderId, subjectId, round, state } = await getEvent(tx, ref);
    if (ended) {
      const message = `${type} for ${subjectId} was never delivered.`;
      await raise(tx, { merchantId, kind: 'eventUndelivered', subjectId: id, orderId, message });
    }
    return round === ref.round ? state : 'superseded';
  });
}
