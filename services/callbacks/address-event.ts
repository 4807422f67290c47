import { endpointBehind, endpointFor } from '../../core/callbacks/endpoint.ts';
import type { MerchantEvent } from '../../core/callbacks/event.ts';
import type { Ref } from '../../core/ref.ts';
import { refOf } from '../../core/ref.ts';
import { SECOND_MS } from '../../core/time.ts';
import type { DeliveryInput } from '../../core/workflows/contracts.ts';
import { callsAbout } from '../../db/callbacks/calls.ts';
import { listEndpoints, type StoredEndpoint } from '../../db/callbacks/endpoints.ts';
import type { Db } from '../../db/client/connection.ts';
import type { NewEvent } from './publish-event.ts';

type Addressed = Pick<MerchantEvent, 'merchantId' | 'purpose' | 'type' | 'url'> &
  Pick<NewEvent, 'causedByMerchant' | 'followsAuthorization'>;

const EMAIL_SCHEDULE_SECONDS = [0, 60, 600, 3600, 4 * 3600];

/** Undefined if there is none, or if its dialect has no words for the event. */
export async function endpointOf(
  db: Db,
  { merchantId, purpose, type, url, causedByMerchant, followsAuthorization }: Addressed,
): Promise<StoredEndpoint | undefined> {
  if (purpose === 'email') return undefined;
  const endpoints = await listEndpoints(db, merchantId);
  const forPayouts = type.startsWith('payout.')
    ? endpoints.findLast(({ capabilities }) => capabilities.payoutUrl)?.capabilities.payoutUrl
    : null;
  const usual = endpointBehind(endpoints, purpose);
  const endpoint =
    usual && forPayouts && (url === null || !usual.overridable)
      ? { ...usual, url: forPayouts }
      : endpointFor(endpoints, purpose, url);
  const { events, reportsOnce } = endpoint?.capabilities ?? {};
  return !events ||
    (events.includes(type) && !causedByMerchant && !(followsAuthorization && reportsOnce))
    ? endpoint
    : undefined;
}

/** Undefined if there is nowhere to deliver to. */
export async function deliveryOf(
  db: Db,
  event: Addressed & Pick<MerchantEvent, 'id' | 'round'>,
): Promise<DeliveryInput | undefined> {
  const schedule =
    event.purpose === 'email'
      ? EMAIL_SCHEDULE_SECONDS
      : (await endpointOf(db, event))?.scheduleSeconds;
  return (
    schedule && {
      ...refOf(event),
      round: event.round,
      scheduleMs: schedule.map((seconds) => seconds * SECOND_MS),
    }
  );
}

/** The same for a round that may have had attempts already. One that has nowhere to go has none left. */
export async function restOfDelivery(db: Db, event: MerchantEvent): Promise<DeliveryInput> {
  const { merchantId, id, round } = event;
  return {
    ...((await deliveryOf(db, event)) ?? { merchantId, id, round, scheduleMs: [] }),
    made: await attemptsMade(db, event),
  };
}

export async function attemptsMade(
  db: Db,
  { merchantId, id, round }: Ref & { round: number },
): Promise<DeliveryInput['made']> {
  const calls = (await callsAbout(db, merchantId, [id])).filter((call) => call.round === round);
  const [first] = calls;
  const attempts = Math.max(0, ...calls.map(({ number }) => number));
  return first && { firstMs: first.at.getTime(), attempts };
}
