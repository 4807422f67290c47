import { type CallResult, callEndpoint } from '../../connectors/dialects/call-endpoint.ts';
import type { Receipt } from '../../connectors/dialects/dialect.ts';
import { dialectOf } from '../../connectors/dialects/index.ts';
import { type EmailData, renderEmail } from '../../core/appeasements/email.ts';
import type { DeliveryState, MerchantEvent, Round } from '../../core/callbacks/event.ts';
import { required } from '../../core/refusal.ts';
import { resolveAttentionItems } from '../../db/attention/items.ts';
import { logCall } from '../../db/callbacks/calls.ts';
import { targetOf } from '../../db/callbacks/endpoints.ts';
import { endRound, getEvent } from '../../db/callbacks/events.ts';
import { getSettings } from '../../db/settings/merchants.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';
import type { Context } from '../context.ts';
import { endpointOf } from './address-event.ts';
import { getTransaction } from './load-transaction.ts';

/** Sends the event once, and logs the call. `pending` leaves the next attempt to the workflow. */
export async function attemptDelivery(
  context: Context,
  ref: Round,
  attempt: { number: number; atMs: number },
): Promise<DeliveryState> {
  const { database } = context;
  const { merchantId, id: subjectId, round } = ref;
  const event = await getEvent(database, ref);
  if (event.round !== round) return 'superseded';
  const spoken = event.state === 'pending' ? await send(context, event, attempt.number) : undefined;
  if (!spoken) return event.state;
  const { answer, exchange } = spoken;
  const refusal = typeof answer === 'object' ? answer.refusal : null;
  const state = answer === undefined ? 'pending' : answer === 'delivered' ? answer : 'refused';
  await database.transaction(async (tx) => {
    const at = new Date(attempt.atMs);
    await logCall(tx, { merchantId, subjectId, round, number: attempt.number, at, ...exchange });
    if (state !== 'pending' && (await endRound(tx, ref, state, refusal)))
      await resolveAttentionItems(tx, ref);
    if (state === 'refused' && !(event.awaited && round === 1)) {
      const message = `${event.type} for ${event.subjectId} was refused, and stands: ${refusal}`;
      await openAttentionItem(tx, {
        merchantId,
        kind: 'eventUndelivered',
        subjectId,
        orderId: event.orderId,
        message,
      });
    }
    if (event.awaited) tx.notify(event.subjectId);
  });
  return state;
}

/** Uses the endpoint, or the template, as it is now, so that a correction takes effect. */
async function send(
  { database, http, mailer, vault, clock }: Context,
  event: MerchantEvent,
  attempt: number,
): Promise<CallResult<Receipt> | undefined> {
  const { merchantId, purpose } = event;
  if (purpose === 'email') {
    const { appeasementEmail } = await getSettings(database, merchantId);
    const exchange = await mailer.send(
      event.id,
      renderEmail(appeasementEmail, event.data as EmailData),
    );
    return { answer: exchange.error ? undefined : 'delivered', exchange };
  }
  const endpoint = await endpointOf(database, event);
  if (!endpoint) return undefined;
  const target = await targetOf(database, vault, endpoint, clock());
  const { notify, report } = dialectOf(endpoint);
  if (!report)
    return callEndpoint(http, endpoint, required(notify, 'way to notify')(target, event));
  const { type, subjectId: id, awaited, round, createdAt: at } = event;
  const transaction = await getTransaction(
    database,
    { merchantId, id },
    type.startsWith('payout.') ? 'out' : 'in',
  );
  const canReject = awaited && round === 1 && attempt === 1 && transaction.isReversible;
  return callEndpoint(http, endpoint, report(target, transaction, { type, at, canReject }));
}
